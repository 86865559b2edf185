#!/bin/sh
# Writes rules.yaml from the stack's alerts. Kustomize cannot put a file inside an object.
set -eu
cd "$(dirname "$0")"
{
  echo '# Made by make-rules.sh from infra/prometheus/alerts.yml.'
  printf 'apiVersion: monitoring.coreos.com/v1\nkind: PrometheusRule\nmetadata:\n  name: waypost\nspec:\n'
  sed 's/^./  &/' ../../../prometheus/alerts.yml
} > rules.yaml
