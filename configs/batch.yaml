# Candles in batches, and a nightly backfill: npx tickberg run --config configs/batch.yaml --markets kraken:BTC/USD
# Times are UTC. A timeframe that is left out runs on the trigger.
schedules:
  ohlcv:
    1m: '*/5 * * * *'
    5m: '*/15 * * * *'
    1h: '0 * * * *'
    1d: '5 0 * * *'
  # Fetches what gold lacks of yesterday.
  backfill: '30 2 * * *'
