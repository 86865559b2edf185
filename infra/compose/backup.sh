#!/bin/sh
# Saves the running stack's database: infra/compose/backup.sh FILE
set -eu
umask 077
file=${1:?Usage: backup.sh FILE}

# Under another name first, so that a failure cannot spoil an earlier backup.
${COMPOSE:-docker compose} exec -T postgres pg_dump -U waypost -Fc --exclude-table-data=click_secrets waypost > "$file.part"
mv "$file.part" "$file"
