#!/bin/sh
# Puts a backup in place of the running stack's database: infra/compose/restore.sh FILE
# The database that it replaces is kept as waypost_replaced until the next restore. If it has
# tables or the like that the backup lacks, it gets a name that no restore deletes.
set -eu
file=${1:?Usage: restore.sh FILE}
compose=${COMPOSE:-docker compose}
sql() { $compose exec -T postgres psql -U waypost -q -v ON_ERROR_STOP=1 "$@"; }

# Beside the live database, so that a bad file changes nothing.
sql -d postgres -c 'DROP DATABASE IF EXISTS waypost_restored' -c 'CREATE DATABASE waypost_restored'
$compose exec -T postgres pg_restore -U waypost -d waypost_restored \
  --no-owner --no-privileges --exit-on-error < "$file"

objects() {
  sql -d "$1" -At -c "SELECT DISTINCT type || ' ' || identity FROM pg_depend, pg_identify_object(classid, objid, 0)
    WHERE refclassid = 'pg_namespace'::regclass AND objid >= 16384 AND type <> 'sequence'"
}
live=$(objects waypost)
restored=$(objects waypost_restored)
missing=$(printf '%s\n' "$live" | grep -vxF -e "$restored" || true)
old=waypost_replaced
[ -z "$missing" ] || old=waypost_kept_$(date -u +%Y%m%d_%H%M%S)

$compose stop autoscaler
$compose stop app
sql -d postgres -c 'DROP DATABASE IF EXISTS waypost_replaced' \
  -c "ALTER DATABASE waypost RENAME TO $old; ALTER DATABASE waypost_restored RENAME TO waypost"
[ -z "$missing" ] || cat <<END
The backup lacks these. Waypost makes its own again; copy any others from the database $old, then drop it.
$missing
END
sql -d waypost -c ANALYZE
# Redis keeps nothing over a restart, and what it holds belongs to the other database.
$compose restart redis
$compose start app autoscaler
