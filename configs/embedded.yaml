# Settings for tickberg in one process and a local folder. Name this file with --config or in TICKBERG_CONFIG.
# To set a key that is commented out, remove its #. `tickberg config` lists every key and its value.
# Flags beat TICKBERG_* variables, which beat this file.

# Where the tables are. A relative path starts at the folder that the command runs in.
warehouse: ./lakehouse

# The markets that `tickberg run` captures. A venue with no symbols is not contacted.
exchanges:
  #binance: { symbols: [BTCUSDT] }
  #kraken: { symbols: [BTC/USD] }
  #coinbase: { symbols: [BTC-USD] }

# History to fetch at the start, as far as the warehouse lacks it. Without this, none is fetched.
#backfill: 1d

# Missing trades are fetched by themselves. Longer gaps than this are left to `tickberg backfill`.
#repair: { max_gap: 1d }

# How often each job commits. Every commit adds files, so a shorter trigger costs disk.
trigger: 5s
jobs:
  #ohlcv: { trigger: 10s }

# Where the dashboard, the API, /health and /metrics are served.
# Any host but this machine's own needs a key, which is best given in TICKBERG_API_KEY.
#host: 127.0.0.1
#port: 8787

# How long rows are kept: a duration of at least 1d, or forever. Gold's trades are always kept.
retention:
  #bronze: 7d
  #silver: 30d
  #ohlcv_1m: 90d

# The default whale thresholds are in dollars or euros, so a market in any other quote needs its own.
signals:
  markets:
    #- { quote: BTC, whales: { medium: 2, high: 10, critical: 20 } }

# One of debug, info, warn and error.
#log_level: info
