# promtool test rules infra/prometheus/rules.test.yml
rule_files: [rules.yml]
evaluation_interval: 1m

tests:
  - name: a job that stays down, and not one that restarts or is not ours
    interval: 1m
    input_series:
      - series: up{job="tickberg",instance="gold"}
        values: 1 0 0 0
      - series: up{job="tickberg",instance="silver"}
        values: 1 1 0 1
      - series: up{job="node",instance="host"}
        values: 0 0 0 0
    alert_rule_test:
      - { eval_time: 1m, alertname: TickbergJobDown, exp_alerts: [] }
      - eval_time: 2m
        alertname: TickbergJobDown
        exp_alerts:
          - exp_labels: { severity: critical, job: tickberg, instance: gold }
            exp_annotations: { summary: gold does not answer }

  - name: a job that keeps failing
    interval: 1m
    input_series:
      - series: tickberg_healthy{instance="gold"}
        values: 1 0 0 0
      - series: tickberg_healthy{instance="silver"}
        values: 0 1 0 0
    alert_rule_test:
      - eval_time: 3m
        alertname: TickbergJobFailing
        exp_alerts:
          - exp_labels: { severity: critical, instance: gold }
            exp_annotations: { summary: 'gold cannot commit, or is stuck' }

  - name: lag over 2 and then 5 minutes, once for two copies, and not for a spike
    interval: 1m
    input_series:
      - series: tickberg_lag_seconds{instance="a",stage="gold"}
        values: 0+60x8
      - series: tickberg_lag_seconds{instance="b",stage="gold"}
        values: 0+60x8
      - series: tickberg_lag_seconds{instance="c",stage="silver"}
        values: 0 0 0 0 400 0 0 400 0
    alert_rule_test:
      - { eval_time: 3m, alertname: TickbergLagHigh, exp_alerts: [] }
      - eval_time: 4m
        alertname: TickbergLagHigh
        exp_alerts:
          - exp_labels: { severity: warning, stage: gold }
            exp_annotations: { summary: gold is over 2 minutes behind }
      - { eval_time: 6m, alertname: TickbergLagCritical, exp_alerts: [] }
      - eval_time: 7m
        alertname: TickbergLagCritical
        exp_alerts:
          - exp_labels: { severity: critical, stage: gold }
            exp_annotations: { summary: gold is over 5 minutes behind }

  - name: rejections of all reasons together, which a second copy does not double
    interval: 1m
    input_series:
      - series: tickberg_rows_in_total{instance="a",table="clean"}
        values: 0+1000x10
      - series: tickberg_rows_rejected_total{instance="a",table="clean",reason="x"}
        values: 0+9x10
      - series: tickberg_rows_in_total{instance="b",table="clean"}
        values: 0+1000x10
      - series: tickberg_rows_rejected_total{instance="b",table="clean",reason="x"}
        values: 0+9x10
      - series: tickberg_rows_in_total{instance="a",table="some"}
        values: 0+1000x10
      - series: tickberg_rows_rejected_total{instance="a",table="some",reason="x"}
        values: 0+6x10
      - series: tickberg_rows_rejected_total{instance="a",table="some",reason="y"}
        values: 0+6x10
      - series: tickberg_rows_in_total{instance="a",table="more"}
        values: 0+1000x10
      - series: tickberg_rows_rejected_total{instance="a",table="more",reason="x"}
        values: 0+49x10
      - series: tickberg_rows_in_total{instance="a",table="many"}
        values: 0+1000x10
      - series: tickberg_rows_rejected_total{instance="a",table="many",reason="x"}
        values: 0+51x10
      - series: tickberg_rows_in_total{instance="a",table="idle"}
        values: 1000x10
      - series: tickberg_rows_rejected_total{instance="a",table="idle",reason="x"}
        values: 900x10
    alert_rule_test:
      - { eval_time: 4m, alertname: TickbergDlqHigh, exp_alerts: [] }
      - eval_time: 10m
        alertname: TickbergDlqHigh
        exp_alerts:
          - exp_labels: { severity: warning, table: some }
            exp_annotations: { summary: Over 1% of the records for some are rejected }
          - exp_labels: { severity: warning, table: more }
            exp_annotations: { summary: Over 1% of the records for more are rejected }
          - exp_labels: { severity: warning, table: many }
            exp_annotations: { summary: Over 1% of the records for many are rejected }
      - eval_time: 10m
        alertname: TickbergDlqCritical
        exp_alerts:
          - exp_labels: { severity: critical, table: many }
            exp_annotations: { summary: Over 5% of the records for many are rejected }

  - name: a silent feed, and not a slow one
    interval: 1m
    input_series:
      - series: tickberg_feed_silence_seconds{exchange="KRAKEN"}
        values: 0+60x7
      - series: tickberg_feed_silence_seconds{exchange="BINANCE"}
        values: 0 60 120 180 240 0 60 120
    alert_rule_test:
      - { eval_time: 6m, alertname: TickbergFeedSilent, exp_alerts: [] }
      - eval_time: 7m
        alertname: TickbergFeedSilent
        exp_alerts:
          - exp_labels: { severity: critical, exchange: KRAKEN }
            exp_annotations: { summary: No trade from KRAKEN for 5 minutes }

  - name: an old gap, unless it is too long for repair
    interval: 1m
    input_series:
      - series: tickberg_oldest_gap_age_seconds{exchange="KRAKEN",needs="repair"}
        values: 0+60x17
      - series: tickberg_oldest_gap_age_seconds{exchange="KRAKEN",needs="backfill"}
        values: 90000x17
    alert_rule_test:
      - { eval_time: 16m, alertname: TickbergGapOld, exp_alerts: [] }
      - eval_time: 17m
        alertname: TickbergGapOld
        exp_alerts:
          - exp_labels: { severity: warning, exchange: KRAKEN, needs: repair }
            exp_annotations: { summary: A gap on KRAKEN has not shrunk for 15 minutes }

  - name: memory near the limit
    interval: 1m
    input_series:
      - series: process_resident_memory_bytes{instance="gold"}
        values: 860x5
      - series: tickberg_memory_limit_bytes{instance="gold"}
        values: 1000x5
      - series: process_resident_memory_bytes{instance="silver"}
        values: 840x5
      - series: tickberg_memory_limit_bytes{instance="silver"}
        values: 1000x5
    alert_rule_test:
      - { eval_time: 4m, alertname: TickbergMemoryHigh, exp_alerts: [] }
      - eval_time: 5m
        alertname: TickbergMemoryHigh
        exp_alerts:
          - exp_labels: { severity: warning, instance: gold }
            exp_annotations: { summary: gold uses over 85% of its memory }
