global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [rules.yml]

scrape_configs:
  # The jobs of docker-compose.yml. For `tickberg run --port 8080`, the one target is 127.0.0.1:8080.
  # They are listed, and not discovered, because a job that discovery has lost is never reported as down.
  - job_name: tickberg
    static_configs:
      - targets:
          [
            'ingest:8080',
            'bronze:8080',
            'silver:8080',
            'gold:8080',
            'ohlcv:8080',
            'signals:8080',
            'maintenance:8080',
          ]
