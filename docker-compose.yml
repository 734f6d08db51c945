# docker compose up                                          the venues in configs/deployed.yaml
# docker compose -p tickberg-simulated --profile simulated up   simulated venues, in volumes of their own
# docker compose --profile live --profile monitoring up      with Prometheus on port 9090 and Grafana on 3000
version: '3.9'

x-aws: &aws
  AWS_ACCESS_KEY_ID: ${S3_ACCESS_KEY:-tickberg}
  AWS_SECRET_ACCESS_KEY: ${S3_SECRET_KEY:-tickberg-secret}
  AWS_REGION: us-east-1
  AWS_EC2_METADATA_DISABLED: 'true'

x-checks: &checks
  interval: 10s
  timeout: 5s
  retries: 6
  start_period: 60s

x-job: &job
  restart: unless-stopped
  stop_grace_period: 12s
  read_only: true
  volumes: ['./configs:/configs:ro', '/tmp']
  environment: &job-environment
    <<: *aws
    TICKBERG_CONFIG: /configs/deployed.yaml
    # For Prometheus, on the containers' own network. The port is not published.
    TICKBERG_HOST: 0.0.0.0
    TICKBERG_PORT: '8080'
    PGPASSWORD: ${POSTGRES_PASSWORD:-tickberg-secret}
  depends_on: &job-needs
    kafka: { condition: service_healthy }
    catalog: { condition: service_healthy }
  healthcheck:
    <<: *checks
    test:
      [
        'CMD',
        'node',
        '-e',
        "fetch('http://127.0.0.1:8080/health').then(({ ok }) => process.exit(ok ? 0 : 1))",
      ]
  cpus: 1
  mem_limit: 768m

services:
  kafka:
    image: apache/kafka:4.1.2
    restart: unless-stopped
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_LISTENERS: INTERNAL://:29092,HOST://:9092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: INTERNAL://kafka:29092,HOST://127.0.0.1:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INTERNAL:PLAINTEXT,HOST:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INTERNAL
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: 0
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_HEAP_OPTS: -Xmx512m
    ports: ['127.0.0.1:9092:9092']
    volumes: ['kafka:/var/lib/kafka/data']
    healthcheck:
      <<: *checks
      test: ['CMD', 'bash', '-c', 'echo > /dev/tcp/127.0.0.1/29092']
    cpus: 1
    mem_limit: 1g

  minio:
    # MinIO's own images are gone from Docker Hub. This is its maintained fork.
    image: ${MINIO_IMAGE:-pgsty/silo:RELEASE.2026-08-06T00-00-00Z}
    restart: unless-stopped
    command: ['server', '/data', '--console-address', ':9001']
    environment:
      MINIO_ROOT_USER: ${S3_ACCESS_KEY:-tickberg}
      MINIO_ROOT_PASSWORD: ${S3_SECRET_KEY:-tickberg-secret}
    ports: ['127.0.0.1:9000:9000', '127.0.0.1:9001:9001']
    volumes: ['minio:/data']
    healthcheck:
      <<: *checks
      test: ['CMD', 'curl', '-f', 'http://127.0.0.1:9000/minio/health/live']
    cpus: 1
    mem_limit: 1g

  bucket:
    image: ${MINIO_IMAGE:-pgsty/silo:RELEASE.2026-08-06T00-00-00Z}
    restart: on-failure
    entrypoint:
      - sh
      - -c
      - mc alias set own http://minio:9000 "$$AWS_ACCESS_KEY_ID" "$$AWS_SECRET_ACCESS_KEY" && mc mb --ignore-existing own/warehouse
    environment: *aws
    depends_on:
      minio: { condition: service_healthy }
    cpus: 0.5
    mem_limit: 256m

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_DB: iceberg
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-tickberg-secret}
    ports: ['127.0.0.1:5433:5432']
    volumes: ['postgres:/var/lib/postgresql/data']
    healthcheck:
      <<: *checks
      test: ['CMD', 'pg_isready', '-h', '127.0.0.1', '-U', 'postgres', '-d', 'iceberg']
    cpus: 0.5
    mem_limit: 512m

  catalog:
    build: { context: ., dockerfile: infra/catalog.Dockerfile }
    restart: unless-stopped
    command:
      - catalog-impl=org.apache.iceberg.jdbc.JdbcCatalog
      - uri=jdbc:postgresql://postgres:5432/iceberg
      - jdbc.user=postgres
      - jdbc.password=${POSTGRES_PASSWORD:-tickberg-secret}
      - jdbc.schema-version=V1
      - warehouse=s3://warehouse/
      - io-impl=org.apache.iceberg.aws.s3.S3FileIO
      - s3.endpoint=http://minio:9000
      - s3.path-style-access=true
    environment: *aws
    ports: ['127.0.0.1:8181:8181']
    depends_on:
      postgres: { condition: service_healthy }
      bucket: { condition: service_completed_successfully }
    healthcheck:
      <<: *checks
      test: ['CMD', 'bash', '-c', 'echo > /dev/tcp/127.0.0.1/8181']
    cpus: 1
    mem_limit: 640m

  trino:
    image: trinodb/trino:476
    restart: unless-stopped
    environment:
      <<: *aws
      CATALOG_URI: http://catalog:8181
      S3_ENDPOINT: http://minio:9000
    ports: ['127.0.0.1:8080:8080']
    volumes: ['./infra/trino/iceberg.properties:/etc/trino/catalog/iceberg.properties:ro']
    depends_on:
      catalog: { condition: service_healthy }
    healthcheck:
      <<: *checks
      test: ['CMD', '/usr/lib/trino/bin/health-check']
    cpus: 2
    mem_limit: 3g

  ingest:
    <<: *job
    profiles: [live]
    build: { context: ., dockerfile: infra/Dockerfile, args: { PROJECT: apps/ingest } }

  bronze:
    <<: *job
    build: { context: ., dockerfile: infra/Dockerfile, args: { PROJECT: apps/bronze } }

  silver:
    <<: *job
    build: { context: ., dockerfile: infra/Dockerfile, args: { PROJECT: apps/silver } }

  gold:
    <<: *job
    build: { context: ., dockerfile: infra/Dockerfile, args: { PROJECT: apps/gold } }

  ohlcv:
    <<: *job
    build: { context: ., dockerfile: infra/Dockerfile, args: { PROJECT: apps/ohlcv } }

  signals:
    <<: *job
    build: { context: ., dockerfile: infra/Dockerfile, args: { PROJECT: apps/signals } }

  maintenance:
    <<: *job
    build: { context: ., dockerfile: infra/Dockerfile, args: { PROJECT: apps/maintenance } }

  # It keeps its trades in memory, so after a restart its ids conflict with gold's: begin again with `down -v`.
  simulator:
    profiles: [simulated]
    build: { context: ., dockerfile: infra/Dockerfile, args: { PROJECT: tools/simulator } }
    restart: 'no'
    command: ['--host', '0.0.0.0', '--port', '8080']
    healthcheck:
      <<: *checks
      test:
        [
          'CMD',
          'node',
          '-e',
          "fetch('http://127.0.0.1:8080/coinbase/time').then(({ ok }) => process.exit(ok ? 0 : 1))",
        ]
    cpus: 0.5
    mem_limit: 512m

  ingest-simulated:
    <<: *job
    profiles: [simulated]
    build: { context: ., dockerfile: infra/Dockerfile, args: { PROJECT: apps/ingest } }
    # The name that Prometheus scrapes.
    networks: { default: { aliases: [ingest] } }
    environment:
      <<: *job-environment
      TICKBERG_EXCHANGES_BINANCE_WS_URLS: ws://simulator:8080/binance
      TICKBERG_EXCHANGES_BINANCE_REST_URL: http://simulator:8080/binance
      TICKBERG_EXCHANGES_BINANCE_ARCHIVE_URL: http://simulator:8080/binance/archive
      TICKBERG_EXCHANGES_KRAKEN_WS_URLS: ws://simulator:8080/kraken
      TICKBERG_EXCHANGES_KRAKEN_REST_URL: http://simulator:8080/kraken
      TICKBERG_EXCHANGES_COINBASE_WS_URLS: ws://simulator:8080/coinbase
      TICKBERG_EXCHANGES_COINBASE_REST_URL: http://simulator:8080/coinbase
    depends_on:
      <<: *job-needs
      simulator: { condition: service_healthy }

  prometheus:
    profiles: [monitoring]
    image: prom/prometheus:v2.53.4
    restart: unless-stopped
    ports: ['127.0.0.1:9090:9090']
    volumes: ['./infra/prometheus:/etc/prometheus:ro', 'prometheus:/prometheus']
    healthcheck:
      <<: *checks
      test: ['CMD', 'wget', '-q', '--spider', 'http://127.0.0.1:9090/-/ready']
    cpus: 0.5
    mem_limit: 512m

  grafana:
    profiles: [monitoring]
    image: grafana/grafana:11.6.0
    restart: unless-stopped
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: 'true'
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:-tickberg-secret}
      GF_ANALYTICS_REPORTING_ENABLED: 'false'
      GF_ANALYTICS_CHECK_FOR_UPDATES: 'false'
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/tickberg.json
    ports: ['127.0.0.1:3000:3000']
    volumes:
      - ./infra/grafana/provisioning:/etc/grafana/provisioning:ro
      - ./infra/grafana/dashboards:/etc/grafana/dashboards:ro
    healthcheck:
      <<: *checks
      test: ['CMD', 'wget', '-q', '--spider', 'http://127.0.0.1:3000/api/health']
    cpus: 0.5
    mem_limit: 512m

volumes:
  kafka:
  minio:
  postgres:
  prometheus:
