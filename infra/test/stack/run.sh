#!/bin/bash
# Runs the stack's tests on a Docker Engine of their own, in a network namespace with no route out.
# Exits with 77 where no engine can start. Arguments go to Jest.
set -euo pipefail
cd "$(dirname "$0")/../../.."
# First, the Compose that .ci/install has put there.
export PATH="${XDG_CACHE_HOME:-$HOME/.cache}/waypost-tools/bin:$PATH:/usr/sbin:/sbin"

skip() {
  echo "SKIPPED, not passed: the stack's tests $1." >&2
  exit 77
}

[ "$(uname)" = Linux ] && [ "$(id -u)" = 0 ] || skip 'need root on Linux, to start a Docker Engine'
for program in dockerd docker-compose debootstrap ip nsenter wrk curl prometheus prometheus-alertmanager pebble; do
  command -v $program > /dev/null && continue
  advice="need $program, which .ci/install installs"
  [ "${CI:-}" != true ] || { echo "The stack's tests $advice." >&2; exit 1; }
  skip "$advice"
done

# Images and layers are kept here between runs. Delete the folder to start afresh.
export CACHE="${XDG_CACHE_HOME:-$HOME/.cache}/waypost-stack"
mkdir -p "$CACHE"
exec 9> "$CACHE/lock"
flock 9
run=$(mktemp -d)
namespace="waypost-$$"
engine=

finish() {
  if [ -n "$engine" ]; then
    remove_stack || true
    kill "$engine" 2> /dev/null && wait "$engine" || true
  fi
  ip netns delete "$namespace" 2> /dev/null || true
  umount "$run"/exec/netns/* 2> /dev/null || true
  rm -rf "$run"
}
remove_stack() {
  docker ps -aq | xargs -r docker rm -fv
  docker volume ls -q | xargs -r docker volume rm
  docker network prune -f
} > /dev/null 2>&1
trap finish EXIT

export DOCKER_SOCKET="$run/docker.sock"
export DOCKER_HOST="unix://$DOCKER_SOCKET" DOCKER_CONFIG="$run" DOCKER_BUILDKIT=0
ip netns add "$namespace" || skip 'cannot make a network namespace here'
ip -n "$namespace" link set lo up
inside=(nsenter "--net=/run/netns/$namespace")

# Docker does this by itself from version 27.
echo '{ "experimental": true, "ip6tables": true }' > "$run/daemon.json"
"${inside[@]}" dockerd --config-file "$run/daemon.json" --data-root "$CACHE/engine" \
  --exec-root "$run/exec" --pidfile "$run/pid" -H "$DOCKER_HOST" > "$CACHE/engine.log" 2>&1 9>&- &
engine=$!
# Not counting the wait for the lock.
SECONDS=0
until docker version > /dev/null 2>&1; do
  kill -0 "$engine" 2> /dev/null && [ $SECONDS -lt 120 ] ||
    skip "cannot start a Docker Engine here (see $CACHE/engine.log)"
  sleep 0.2
done
remove_stack

source infra/test/stack/stand-ins.sh
# Here, where the registry can still be reached.
npx tsx -e "const { LAST_RELEASE, SECOND_RELEASE } = require('./test/releases/releases');
  [LAST_RELEASE, SECOND_RELEASE].forEach((commit) => require('./test/support/commits').buildCommit(commit))"

# The stack is started from a copy that only its owner can read, as a clone under umask 077 is.
export STACK_FOLDER="$run/waypost"
(
  umask 077
  mkdir "$STACK_FOLDER"
  tar -c --exclude=node_modules --exclude=./dist --exclude=./.git --exclude=./data --exclude=./backups --exclude=./.env . |
    tar -x --no-same-permissions -C "$STACK_FOLDER"
)
"${inside[@]}" npx jest --config infra/test/stack/jest.config.js "$@"
