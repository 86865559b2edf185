#!/bin/sh
# Starts Nginx, and reloads it whenever a certificate or its configuration changes.
set -eu
conf=/etc/nginx/nginx.conf
made=/run/waypost
mkdir -p $made
# It fails where an operator has mounted a file of their own there.
ln -sf /etc/waypost/nginx.conf $conf 2> /dev/null || true

listen() {
  echo "listen $*;"
  [ ! -e /proc/net/if_inet6 ] || echo "listen [::]:$*;"
}

certified_hosts() {
  [ -z "${ACME_EMAIL:-}" ] || ls /acme | sed -nE 's/^([a-z0-9.-]+)\.pem$/\1/p'
}

servers() {
  port=${HTTPS_PORT:-443}
  port=:${port##*:}
  [ "$port" != :443 ] || port=
  for host in $(certified_hosts); do
    cat << END
server {
  $(listen 443 ssl)
  server_name $host;
  ssl_certificate /acme/$host.pem;
  ssl_certificate_key /acme/$host.pem;
  include $made/site;
}
server {
  $(listen 80)
  server_name $host;
  if (\$uri !~ "^/(\.well-known/acme-challenge/|health$|health/ready$)") {
    set \$leaves 1\$is_reading;
  }
  if (\$leaves = 11) {
    return 301 https://\$host$port\$request_uri;
  }
  if (\$leaves) {
    return 308 https://\$host$port\$request_uri;
  }
  uninitialized_variable_warn off;
  include $made/site;
}
END
  done
}

configure() {
  sed -n '/# site:/,/# end of site/p' $conf > $made/site
  servers > $made/new
  mv $made/new $made/http-servers.conf
}

watched() {
  cksum $conf /certs/*.pem /acme/*.pem 2> /dev/null || true
  # Where no autoscaler announces the replicas.
  [ -z "${WATCH_REPLICAS:-}" ] || getent hosts app | sort
}

[ ! -e /proc/net/if_inet6 ] || cat > $made/listen.conf << END
listen [::]:80 default_server backlog=4096;
listen [::]:443 default_server ssl http2 backlog=4096;
END
# Behind a CDN or a load balancer, the log, the rate limit and the replicas all get the visitor's address.
for range in $(echo "${TRUST_PROXY:-}" | tr , ' '); do
  case $range in *[!0-9a-fA-F.:/]*)
    echo "TRUST_PROXY must list addresses or ranges, such as 10.0.0.0/8,::1, and has $range" >&2
    exit 1
  esac
  echo "set_real_ip_from $range;"
done > $made/http-proxies.conf
[ -z "${TRUST_PROXY:-}" ] || echo 'real_ip_header X-Forwarded-For; real_ip_recursive on;' >> $made/http-proxies.conf
seen=$(watched)
configure

# From 1.27.4, a reload can spare a connection on which a request may be under way.
option='keepalive_min_timeout 5s;'
echo "events {} http { $option }" > $made/probe
! nginx -t -c $made/probe 2> /dev/null || echo "$option" > $made/http-keepalive.conf

while sleep 2; do
  # It tells the replicas that they may order certificates.
  [ -z "${ACME_EMAIL:-}" ] || [ -d /acme/challenges ] || install -d -o 1000 /acme/challenges || true
  now=$(watched)
  [ "$now" != "$seen" ] || continue
  seen=$now
  configure
  kill -HUP $$
done &

exec nginx -g 'daemon off;'
