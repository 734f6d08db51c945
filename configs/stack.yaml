# For the services of `npm run stack:up`:
#   eval "$(tools/stack/stack.sh env)"
#   TICKBERG_CONFIG=configs/stack.yaml npx nx run silver:serve
catalog: { type: rest, uri: 'http://127.0.0.1:18181' }
s3: { endpoint: 'http://127.0.0.1:19000', path_style: true }
kafka: { brokers: ['127.0.0.1:19092'] }
postgres: { url: 'postgres://postgres@127.0.0.1:15432/tickberg' }
trino: { url: 'http://127.0.0.1:18090' }
