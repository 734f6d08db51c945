# docs/operations.md says what to do for each alert.
# Copies of a job report the same tables, so table metrics are combined with max, never with sum.
groups:
  - name: tickberg
    rules:
      - record: table:tickberg_rejected:ratio_rate5m
        expr: >
          max without (instance) (
            sum without (reason) (rate(tickberg_rows_rejected_total[5m])) / rate(tickberg_rows_in_total[5m])
          )

      - alert: TickbergJobDown
        expr: up{job="tickberg"} == 0
        for: 1m
        labels: { severity: critical }
        annotations: { summary: '{{ $labels.instance }} does not answer' }

      - alert: TickbergJobFailing
        expr: tickberg_healthy == 0
        for: 2m
        labels: { severity: critical }
        annotations: { summary: '{{ $labels.instance }} cannot commit, or is stuck' }

      - alert: TickbergLagHigh
        expr: max without (instance) (tickberg_lag_seconds) > 120
        for: 1m
        labels: { severity: warning }
        annotations: { summary: '{{ $labels.stage }} is over 2 minutes behind' }

      - alert: TickbergLagCritical
        expr: max without (instance) (tickberg_lag_seconds) > 300
        for: 1m
        labels: { severity: critical }
        annotations: { summary: '{{ $labels.stage }} is over 5 minutes behind' }

      - alert: TickbergDlqHigh
        expr: table:tickberg_rejected:ratio_rate5m > 0.01
        for: 5m
        labels: { severity: warning }
        annotations: { summary: 'Over 1% of the records for {{ $labels.table }} are rejected' }

      - alert: TickbergDlqCritical
        expr: table:tickberg_rejected:ratio_rate5m > 0.05
        for: 5m
        labels: { severity: critical }
        annotations: { summary: 'Over 5% of the records for {{ $labels.table }} are rejected' }

      - alert: TickbergFeedSilent
        expr: tickberg_feed_silence_seconds > 300
        for: 1m
        labels: { severity: critical }
        annotations: { summary: 'No trade from {{ $labels.exchange }} for 5 minutes' }

      - alert: TickbergGapOld
        expr: max without (instance) (tickberg_oldest_gap_age_seconds{needs="repair"}) > 900
        for: 1m
        labels: { severity: warning }
        annotations: { summary: 'A gap on {{ $labels.exchange }} has not shrunk for 15 minutes' }

      - alert: TickbergMemoryHigh
        expr: process_resident_memory_bytes / tickberg_memory_limit_bytes > 0.85
        for: 5m
        labels: { severity: warning }
        annotations: { summary: '{{ $labels.instance }} uses over 85% of its memory' }
