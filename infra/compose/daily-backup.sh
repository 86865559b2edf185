#!/bin/sh
# The stack's `backup` service. It makes a backup whenever the last one is a day old, and keeps BACKUP_KEEP.
set -u
umask 077
cd /backups || exit 1
trap 'rm -f .part; exit 0' INT TERM
PGPASSWORD=$(cat /secrets/postgres/password)
export PGPASSWORD

# In the background, as a shell heeds no signal while it waits for a command.
await() {
  "$@" &
  wait $!
}
daily() { find . -maxdepth 1 -name 'waypost-[0-9]*T[0-9]*Z.dump' "$@"; }

back_up() {
  file=waypost-$(date -u +%Y%m%dT%H%M%SZ).dump
  await pg_dump -h postgres -U waypost -Fc --exclude-table-data=click_secrets -f .part waypost &&
    await pg_restore -f /dev/null .part &&
    # Whoever owns the clone may then copy and restore it.
    chown --reference="$0" .part && sync .part && mv .part "$file" || return
  echo "Saved a backup as $file"
  # Only now, so that failures never use up the good ones.
  daily ! -name "$file" | sort -r | tail -n "+$BACKUP_KEEP" | xargs -r rm
}

while :; do
  # One from the future, after a wrong clock, must not hold up the next.
  if [ "${BACKUP_KEEP:-0}" -gt 0 ] && [ -z "$(daily -mmin -1440 ! -newermt tomorrow)" ] &&
    ! back_up 2> /tmp/cause; then
    rm -f .part
    echo "No backup was made: $(cat /tmp/cause)" >&2
    # For the replicas' status.
    install -m 644 /tmp/cause failure.txt
  else
    rm -f failure.txt
  fi
  await sleep 600
done
