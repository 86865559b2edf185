rule_files: [alerts.yml]
evaluation_interval: 5s

tests:
  - name: a replica stops answering
    interval: 15s
    input_series:
      - { series: 'up{job="waypost",instance="a"}', values: 1x20 }
      - { series: 'up{job="waypost",instance="b"}', values: 1 1 0x18 }
    alert_rule_test:
      - { alertname: ServiceDown, eval_time: 1m25s, exp_alerts: [] }
      - alertname: ServiceDown
        eval_time: 1m30s
        exp_alerts:
          - exp_labels: { severity: critical, job: waypost, instance: b }
            exp_annotations: &ServiceDown
              summary: A replica does not answer, or too few are running
              runbook: docs/runbook.md#servicedown

  - name: no replica is found
    interval: 15s
    input_series:
      - { series: 'up{job="waypost",instance="a"}', values: 1 1 stale }
    alert_rule_test:
      - { alertname: ServiceDown, eval_time: 1m25s, exp_alerts: [] }
      - alertname: ServiceDown
        eval_time: 1m30s
        exp_alerts:
          - exp_labels: { severity: critical, job: waypost }
            exp_annotations: *ServiceDown

  - name: a stopped replica is not replaced
    interval: 15s
    input_series:
      - { series: 'up{job="waypost",instance="a"}', values: 1x20 }
      - { series: 'autoscaler_replicas', values: 2 2 1x18 }
      - { series: 'autoscaler_min_replicas', values: 2x20 }
    alert_rule_test:
      - { alertname: ServiceDown, eval_time: 1m25s, exp_alerts: [] }
      - alertname: ServiceDown
        eval_time: 1m30s
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations: *ServiceDown

  - name: a scale-down is quiet
    interval: 15s
    input_series:
      - { series: 'up{job="waypost",instance="a"}', values: 1x40 }
      - { series: 'up{job="waypost",instance="b"}', values: 1x40 }
      - { series: 'up{job="waypost",instance="c"}', values: 1 1 0 0 stale }
      - { series: 'autoscaler_replicas', values: 3 3 2x38 }
      - { series: 'autoscaler_min_replicas', values: 2x40 }
    alert_rule_test:
      - { alertname: ServiceDown, eval_time: 1m30s, exp_alerts: [] }
      - { alertname: ServiceDown, eval_time: 2m, exp_alerts: [] }
      - { alertname: ServiceDown, eval_time: 6m, exp_alerts: [] }

  - name: one replica, then all, lose PostgreSQL
    interval: 15s
    input_series:
      - { series: 'database_up{instance="a"}', values: 0x20 }
      - { series: 'database_up{instance="b"}', values: 1x7 0x12 }
    alert_rule_test:
      - { alertname: DatabaseDown, eval_time: 2m25s, exp_alerts: [] }
      - alertname: DatabaseDown
        eval_time: 2m30s
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: No replica can write to PostgreSQL
              runbook: docs/runbook.md#databasedown

  - name: rows are dropped once
    interval: 15s
    input_series:
      - { series: 'events_dropped_total{reason="queue_full"}', values: 0x7 9x40 }
    alert_rule_test:
      - { alertname: EventsDropped, eval_time: 1m45s, exp_alerts: [] }
      - alertname: EventsDropped
        eval_time: 2m
        exp_alerts:
          - exp_labels: { severity: critical, reason: queue_full }
            exp_annotations:
              summary: Event rows are being lost (queue_full)
              runbook: docs/runbook.md#eventsdropped
      - { alertname: EventsDropped, eval_time: 8m, exp_alerts: [] }

  - name: 2% fail for an hour, and then none
    interval: 15s
    input_series:
      - { series: 'http_requests_total{route="/:code",status="302"}', values: 0+980x280 }
      - { series: 'http_requests_total{route="/:code",status="503"}', values: 0+20x240 4800x40 }
    alert_rule_test:
      - alertname: ErrorBudgetFastBurn
        eval_time: 60m
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: An hour like this uses 2% of a month's 99.9% error budget
              runbook: docs/runbook.md#errorbudgetfastburn
      - { alertname: ErrorBudgetFastBurn, eval_time: 63m, exp_alerts: [] }

  - name: 2% fail for ten minutes of a good hour
    interval: 15s
    input_series:
      - { series: 'http_requests_total{route="/:code",status="302"}', values: 0+980x280 }
      - { series: 'http_requests_total{route="/:code",status="503"}', values: 0x240 0+20x40 }
    alert_rule_test:
      - { alertname: ErrorBudgetFastBurn, eval_time: 70m, exp_alerts: [] }

  - name: 6% fail
    interval: 15s
    input_series:
      - { series: 'http_requests_total{route="/:code",status="302"}', values: 0+94x20 }
      - { series: 'http_requests_total{route="/:code",status="503"}', values: 0+6x20 }
    alert_rule_test:
      - { alertname: HighErrorRate, eval_time: 40s, exp_alerts: [] }
      - alertname: HighErrorRate
        eval_time: 45s
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: More than 5% of requests fail
              runbook: docs/runbook.md#higherrorrate

  - name: 4% fail, beside failing health checks and 404s
    interval: 15s
    input_series:
      - { series: 'http_requests_total{route="/:code",status="404"}', values: 0+96x20 }
      - { series: 'http_requests_total{route="/:code",status="503"}', values: 0+4x20 }
      - { series: 'http_requests_total{route="/health/ready",status="503"}', values: 0+50x20 }
    alert_rule_test:
      - { alertname: HighErrorRate, eval_time: 3m, exp_alerts: [] }

  - name: a tenth of requests are slow
    interval: 15s
    input_series:
      - { series: 'http_request_duration_seconds_bucket{route="/:code",le="0.5"}', values: 0+90x20 }
      - { series: 'http_request_duration_seconds_bucket{route="/:code",le="1"}', values: 0+100x20 }
      - {
          series: 'http_request_duration_seconds_bucket{route="/:code",le="+Inf"}',
          values: 0+100x20,
        }
    alert_rule_test:
      - { alertname: HighLatency, eval_time: 40s, exp_alerts: [] }
      - alertname: HighLatency
        eval_time: 45s
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: The slowest 5% of requests take over 500 ms
              runbook: docs/runbook.md#highlatency

  - name: 4% of requests are slow
    interval: 15s
    input_series:
      - { series: 'http_request_duration_seconds_bucket{route="/:code",le="0.5"}', values: 0+96x20 }
      - { series: 'http_request_duration_seconds_bucket{route="/:code",le="1"}', values: 0+100x20 }
      - {
          series: 'http_request_duration_seconds_bucket{route="/:code",le="+Inf"}',
          values: 0+100x20,
        }
    alert_rule_test:
      - { alertname: HighLatency, eval_time: 3m, exp_alerts: [] }

  - name: errors keep coming, then stop
    interval: 15s
    input_series:
      - { series: 'redis_connection_errors_total', values: 0 0+60x10 600x10 }
    alert_rule_test:
      - { alertname: RedisDown, eval_time: 1m25s, exp_alerts: [] }
      - alertname: RedisDown
        eval_time: 1m30s
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: Redis cannot be reached, so every read goes to PostgreSQL
              runbook: docs/runbook.md#redisdown
      - { alertname: RedisDown, eval_time: 3m, exp_alerts: [] }

  - name: a single error is quiet
    interval: 15s
    input_series:
      - { series: 'redis_connection_errors_total', values: 0 0 1x20 }
    alert_rule_test:
      - { alertname: RedisDown, eval_time: 1m30s, exp_alerts: [] }
      - { alertname: RedisDown, eval_time: 1m45s, exp_alerts: [] }

  - name: a fourth replica joins
    interval: 15s
    input_series:
      - { series: 'up{job="waypost",instance="a"}', values: 1x20 }
      - { series: 'up{job="waypost",instance="b"}', values: 1x20 }
      - { series: 'up{job="waypost",instance="c"}', values: 1x20 }
      - { series: 'up{job="waypost",instance="d"}', values: _x4 1x16 }
    alert_rule_test:
      - { alertname: HighReplicaCount, eval_time: 55s, exp_alerts: [] }
      - { alertname: HighReplicaCount, eval_time: 1m5s, exp_alerts: [] }
      - alertname: HighReplicaCount
        eval_time: 1m10s
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: More than 3 replicas are running
              runbook: docs/runbook.md#highreplicacount

  - name: 410 requests a second
    interval: 15s
    input_series:
      - { series: 'http_requests_total{route="/:code",status="302"}', values: 0+6150x20 }
    alert_rule_test:
      - { alertname: HighRequestRate, eval_time: 40s, exp_alerts: [] }
      - alertname: HighRequestRate
        eval_time: 2m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: More than 400 requests a second
              runbook: docs/runbook.md#highrequestrate

  - name: 390 requests a second
    interval: 15s
    input_series:
      - { series: 'http_requests_total{route="/:code",status="302"}', values: 0+5850x20 }
    alert_rule_test:
      - { alertname: HighRequestRate, eval_time: 2m, exp_alerts: [] }

  - name: a receiver that stays away
    interval: 15s
    input_series:
      - { series: webhook_backlog_age_seconds, values: 0+15x80 }
    alert_rule_test:
      - { alertname: WebhookBacklog, eval_time: 15m, exp_alerts: [] }
      - alertname: WebhookBacklog
        eval_time: 18m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: A webhook has events that are over 15 minutes old
              runbook: docs/runbook.md#webhookbacklog

  - name: failing webhooks fill their share, and events are then given up
    interval: 1m
    input_series:
      - { series: webhook_backlog_limit_bytes, values: 1000x20 }
      - { series: webhook_backlog_bytes, values: 0+50x8 400x11 }
      - { series: webhook_events_dropped_total, values: 0x8 100+100x11 }
    alert_rule_test:
      - { alertname: WebhookBacklogFilling, eval_time: 4m, exp_alerts: [] }
      - alertname: WebhookBacklogFilling
        eval_time: 5m
        exp_alerts: &filling
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: Undelivered webhook events are filling the disk that they may take
              runbook: docs/runbook.md#webhookbacklogfilling
      - { alertname: WebhookEventsDropped, eval_time: 8m, exp_alerts: [] }
      - alertname: WebhookEventsDropped
        eval_time: 10m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: Webhook events are being given up
              runbook: docs/runbook.md#webhookeventsdropped

  - name: an open transaction keeps the room of delivered webhook events from being freed
    interval: 1m
    input_series:
      - { series: webhook_backlog_limit_bytes, values: 1000x10 }
      - { series: webhook_backlog_bytes, values: 0x10 }
      - { series: webhook_backlog_disk_bytes, values: 0+100x10 }
    alert_rule_test:
      - { alertname: WebhookBacklogFilling, eval_time: 9m, exp_alerts: [] }
      - { alertname: WebhookBacklogFilling, eval_time: 10m, exp_alerts: *filling }

  - name: one worker's clicks are stuck for three minutes
    interval: 15s
    input_series:
      - { series: 'event_oldest_unstored_seconds{worker="1"}', values: 0.4x20 }
      - { series: 'event_oldest_unstored_seconds{worker="2"}', values: 0+15x12 0x8 }
    alert_rule_test:
      - { alertname: ClicksNotStored, eval_time: 2m, exp_alerts: [] }
      - alertname: ClicksNotStored
        eval_time: 2m15s
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: A click has waited for over a minute to be stored
              runbook: docs/runbook.md#clicksnotstored
      - { alertname: ClicksNotStored, eval_time: 3m30s, exp_alerts: [] }

  - name: one worker cannot write its journal
    interval: 15s
    input_series:
      - { series: 'event_journal_failing{worker="1"}', values: 0x20 }
      - { series: 'event_journal_failing{worker="2"}', values: 0x3 1x8 0x8 }
    alert_rule_test:
      - { alertname: JournalFailing, eval_time: 1m45s, exp_alerts: [] }
      - alertname: JournalFailing
        eval_time: 2m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: Clicks wait only in memory, as the journal is full or its disk fails
              runbook: docs/runbook.md#journalfailing
      - { alertname: JournalFailing, eval_time: 4m, exp_alerts: [] }

  - name: a certificate has ten days and ten minutes left, and is renewed after half an hour
    interval: 1m
    input_series:
      - {
          series: 'certificate_expiry_timestamp_seconds{source="acme"}',
          values: 864600x30 7776000x10,
        }
    alert_rule_test:
      - { alertname: CertificateExpiring, eval_time: 19m, exp_alerts: [] }
      - alertname: CertificateExpiring
        eval_time: 22m
        exp_alerts:
          - exp_labels: { severity: warning, source: acme }
            exp_annotations:
              summary: A certificate ends within ten days (acme)
              runbook: docs/runbook.md#certificateexpiring
      - { alertname: CertificateExpiring, eval_time: 33m, exp_alerts: [] }

  - name: the check of the backups warns on one worker, and is mended
    interval: 1m
    input_series:
      - { series: 'status_warning{check="backups",worker="1"}', values: 0x50 }
      - { series: 'status_warning{check="backups",worker="2"}', values: 1x32 0x10 }
    alert_rule_test:
      - { alertname: BackupMissing, eval_time: 29m, exp_alerts: [] }
      - alertname: BackupMissing
        eval_time: 31m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: The daily backup has failed, or is overdue
              runbook: docs/runbook.md#backupmissing
      - { alertname: BackupMissing, eval_time: 34m, exp_alerts: [] }

  - name: the check of the disk warns on one worker, and is mended
    interval: 1m
    input_series:
      - { series: 'status_warning{check="disk",worker="1"}', values: 0x50 }
      - { series: 'status_warning{check="disk",worker="2"}', values: 1x7 0x10 }
    alert_rule_test:
      - { alertname: DiskFilling, eval_time: 4m, exp_alerts: [] }
      - alertname: DiskFilling
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: Less than a tenth of the disk, and less than 10 GB, is free
              runbook: docs/runbook.md#diskfilling
      - { alertname: DiskFilling, eval_time: 9m, exp_alerts: [] }

  - name: the check of the proxy warns on one worker, and is mended
    interval: 1m
    input_series:
      - { series: 'status_warning{check="proxy",worker="1"}', values: 0x50 }
      - { series: 'status_warning{check="proxy",worker="2"}', values: 1x17 0x10 }
    alert_rule_test:
      - { alertname: ProxyNotListed, eval_time: 14m, exp_alerts: [] }
      - alertname: ProxyNotListed
        eval_time: 16m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: Visits all come through a proxy that TRUST_PROXY does not list
              runbook: docs/runbook.md#proxynotlisted
      - { alertname: ProxyNotListed, eval_time: 19m, exp_alerts: [] }
