# For commands on the machine that runs docker-compose.yml:
#   export AWS_ACCESS_KEY_ID=tickberg AWS_SECRET_ACCESS_KEY=tickberg-secret PGPASSWORD=tickberg-secret
#   npx tickberg status --config configs/host.yaml
#   npx tickberg serve --config configs/host.yaml   # the dashboard, at http://127.0.0.1:8787
catalog: { type: rest, uri: 'http://127.0.0.1:8181' }
s3: { endpoint: 'http://127.0.0.1:9000', path_style: true }
kafka: { brokers: ['127.0.0.1:9092'] }
postgres: { url: 'postgres://postgres@127.0.0.1:5433/postgres' }
trino: { url: 'http://127.0.0.1:8080' }
