# On AWS, with no Kafka and no catalog server. The region, credentials and endpoints come as the AWS SDK finds them.
warehouse: s3://your-bucket
catalog: { type: glue }
kinesis: { stream: 'tickberg-trades-{exchange}' }

# Each of these is optional.
signals: { dynamodb: { table: tickberg-alerts } }
cloudwatch: { enabled: true }
dlq: { files: true }

# Ingest contacts these, and bronze reads their streams.
exchanges:
  kraken: { symbols: [BTC/USD, ETH/USD] }
