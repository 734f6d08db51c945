# The jobs inside docker-compose.yml. S3 credentials come from the AWS_* variables, and PostgreSQL's from PGPASSWORD.
namespace: market_data
trigger: 5s

catalog: { type: rest, uri: 'http://catalog:8181' }
s3: { endpoint: 'http://minio:9000', path_style: true }
kafka: { brokers: ['kafka:29092'] }
postgres: { url: 'postgres://postgres@postgres:5432/postgres' }
trino: { url: 'http://trino:8080' }

# Only ingest contacts these.
exchanges:
  binance: { symbols: [BTCUSDT, ETHUSDT] }
  kraken: { symbols: [BTC/USD, ETH/USD] }
  coinbase: { symbols: [BTC-USD, ETH-USD] }
