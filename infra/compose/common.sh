# shellcheck shell=sh
# Sourced by the scripts that work on the running stack.
compose=${COMPOSE:-docker compose}

say() { echo "==> $*"; }
inspect() { docker inspect --format "$2" "$1"; }

# Sets `found` to a service's running container, and `project` to its stack. Else exits with a message.
find_stack() {
  found=$($compose ps -q "$1")
  [ -n "$found" ] && [ "$(inspect "$found" '{{.State.Running}}')" = true ] || {
    echo "$2" >&2
    exit 1
  }
  project=$(inspect "$found" '{{index .Config.Labels "com.docker.compose.project"}}')
}

containers() {
  service=$1
  shift
  docker ps -q --no-trunc --filter "label=com.docker.compose.project=$project" \
    --filter "label=com.docker.compose.service=$service" \
    --filter label=com.docker.compose.oneoff=False "$@"
}
