# Everything in one process, in a local folder: npx tickberg run --config configs/embedded.yaml
warehouse: ./lakehouse

# How often each job commits. Every commit adds files, so a shorter trigger costs disk.
trigger: 5s
jobs:
  ohlcv: { trigger: 5s }

# Serves /health and /metrics on 127.0.0.1.
port: 8080

# History to fetch at the start, as far as the warehouse lacks it.
backfill: 1d

# A venue with no symbols is never contacted.
exchanges:
  binance: { symbols: [BTCUSDT] }
  kraken: { symbols: [BTC/USD] }
  coinbase: { symbols: [BTC-USD] }

# Longer gaps are left to `tickberg backfill`.
repair: { max_gap: 1d }

# The default whale thresholds are in dollars or euros, so a market in any other quote needs its own.
signals:
  markets:
    - { quote: BTC, whales: { medium: 2, high: 10, critical: 20 } }
