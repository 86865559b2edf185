# Made by make-rules.sh from infra/prometheus/alerts.yml.
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: waypost
spec:
  groups:
    - name: waypost
      rules:
        # Health checks and scrapes are left out, or they would be most of a quiet site's traffic.
        - record: waypost:requests:rate1m
          expr: sum(rate(http_requests_total{route!~"/health.*|/metrics"}[1m]))
        - record: waypost:latency_seconds:p95
          expr: |
            histogram_quantile(0.95,
              sum by (le) (rate(http_request_duration_seconds_bucket{route!~"/health.*|/metrics"}[1m])))
        - record: waypost:error_ratio:1m
          expr: |
            (sum(rate(http_requests_total{route!~"/health.*|/metrics",status=~"5.."}[1m])) or vector(0))
            / sum(rate(http_requests_total{route!~"/health.*|/metrics"}[1m]))
        - record: waypost:error_ratio:5m
          expr: |
            (sum(rate(http_requests_total{route!~"/health.*|/metrics",status=~"5.."}[5m])) or vector(0))
            / sum(rate(http_requests_total{route!~"/health.*|/metrics"}[5m]))
        - record: waypost:error_ratio:1h
          expr: |
            (sum(rate(http_requests_total{route!~"/health.*|/metrics",status=~"5.."}[1h])) or vector(0))
            / sum(rate(http_requests_total{route!~"/health.*|/metrics"}[1h]))

        - alert: ServiceDown
          expr: |
            up{job="waypost"} == 0
            or absent(up{job="waypost"})
            or autoscaler_replicas < autoscaler_min_replicas
          for: 1m
          labels: { severity: critical }
          annotations:
            summary: A replica does not answer, or too few are running
            runbook: docs/runbook.md#servicedown

        - alert: DatabaseDown
          expr: max(database_up) == 0
          for: 30s
          labels: { severity: critical }
          annotations:
            summary: No replica can write to PostgreSQL
            runbook: docs/runbook.md#databasedown

        - alert: EventsDropped
          expr: sum by (reason) (increase(events_dropped_total[5m])) > 0
          labels: { severity: critical }
          annotations:
            summary: Event rows are being lost ({{ $labels.reason }})
            runbook: docs/runbook.md#eventsdropped

        - alert: ClicksNotStored
          expr: max(event_oldest_unstored_seconds) > 60
          for: 1m
          labels: { severity: critical }
          annotations:
            summary: A click has waited for over a minute to be stored
            runbook: docs/runbook.md#clicksnotstored

        - alert: ErrorBudgetFastBurn
          expr: waypost:error_ratio:5m > 14.4 * 0.001 and waypost:error_ratio:1h > 14.4 * 0.001
          for: 2m
          labels: { severity: critical }
          annotations:
            summary: An hour like this uses 2% of a month's 99.9% error budget
            runbook: docs/runbook.md#errorbudgetfastburn

        - alert: HighErrorRate
          expr: waypost:error_ratio:1m > 0.05
          for: 30s
          labels: { severity: warning }
          annotations:
            summary: More than 5% of requests fail
            runbook: docs/runbook.md#higherrorrate

        - alert: HighLatency
          expr: waypost:latency_seconds:p95 > 0.5
          for: 30s
          labels: { severity: warning }
          annotations:
            summary: The slowest 5% of requests take over 500 ms
            runbook: docs/runbook.md#highlatency

        # irate, because rate would stretch a single error over its whole window.
        - alert: RedisDown
          expr: sum(irate(redis_connection_errors_total[1m])) > 0
          for: 1m
          labels: { severity: warning }
          annotations:
            summary: Redis cannot be reached, so every read goes to PostgreSQL
            runbook: docs/runbook.md#redisdown

        - alert: HighReplicaCount
          expr: count(up{job="waypost"} == 1) > 3
          for: 10s
          labels: { severity: warning }
          annotations:
            summary: More than 3 replicas are running
            runbook: docs/runbook.md#highreplicacount

        - alert: HighRequestRate
          expr: waypost:requests:rate1m > 400
          for: 30s
          labels: { severity: warning }
          annotations:
            summary: More than 400 requests a second
            runbook: docs/runbook.md#highrequestrate

        - alert: WebhookBacklog
          expr: max(webhook_backlog_age_seconds) > 900
          for: 1m
          labels: { severity: warning }
          annotations:
            summary: A webhook has events that are over 15 minutes old
            runbook: docs/runbook.md#webhookbacklog

        # Nothing is given up below 40%.
        - alert: WebhookBacklogFilling
          expr: >-
            max(webhook_backlog_bytes / webhook_backlog_limit_bytes) > 0.2
            or max(webhook_backlog_disk_bytes / webhook_backlog_limit_bytes) > 0.9
          labels: { severity: warning }
          annotations:
            summary: Undelivered webhook events are filling the disk that they may take
            runbook: docs/runbook.md#webhookbacklogfilling

        - alert: WebhookEventsDropped
          expr: sum(increase(webhook_events_dropped_total[5m])) > 0
          labels: { severity: warning }
          annotations:
            summary: Webhook events are being given up
            runbook: docs/runbook.md#webhookeventsdropped

        - alert: JournalFailing
          expr: max(event_journal_failing) == 1
          for: 1m
          labels: { severity: warning }
          annotations:
            summary: Clicks wait only in memory, as the journal is full or its disk fails
            runbook: docs/runbook.md#journalfailing

        - alert: CertificateExpiring
          expr: min by (source) (certificate_expiry_timestamp_seconds) - time() < 10 * 86400
          for: 10m
          labels: { severity: warning }
          annotations:
            summary: A certificate ends within ten days ({{ $labels.source }})
            runbook: docs/runbook.md#certificateexpiring

        - alert: BackupMissing
          expr: max(status_warning{check="backups"}) == 1
          for: 30m
          labels: { severity: warning }
          annotations:
            summary: The daily backup has failed, or is overdue
            runbook: docs/runbook.md#backupmissing

        - alert: DiskFilling
          expr: max(status_warning{check="disk"}) == 1
          for: 5m
          labels: { severity: warning }
          annotations:
            summary: Less than a tenth of the disk, and less than 10 GB, is free
            runbook: docs/runbook.md#diskfilling

        - alert: ProxyNotListed
          expr: max(status_warning{check="proxy"}) == 1
          for: 15m
          labels: { severity: warning }
          annotations:
            summary: Visits all come through a proxy that TRUST_PROXY does not list
            runbook: docs/runbook.md#proxynotlisted
