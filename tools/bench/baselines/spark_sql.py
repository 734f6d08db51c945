"""The medallion as Spark SQL on Iceberg, shared by the batch and the streaming baseline."""
from pyspark.sql import SparkSession

TIMEFRAMES = {"1m": 60, "5m": 300, "1h": 3600, "1d": 86400}
FRAME = "data struct<s:string,t:long,p:string,q:string,T:long,m:boolean>"
VALID = "coalesce(price > 0 AND quantity > 0 AND symbol IS NOT NULL AND timestamp IS NOT NULL, false)"


def session(warehouse: str, jars: str, memory: str = "2g") -> SparkSession:
    settings = {
        "spark.jars": jars,
        "spark.driver.memory": memory,
        "spark.driver.host": "127.0.0.1",
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.sql.caseSensitive": "true",  # a frame has both t and T
        "spark.sql.shuffle.partitions": "2",
        "spark.sql.session.timeZone": "UTC",
        "spark.sql.extensions": "org.apache.iceberg.spark.extensions.IcebergSparkSessionExtensions",
        "spark.sql.catalog.lake": "org.apache.iceberg.spark.SparkCatalog",
        "spark.sql.catalog.lake.type": "hadoop",
        "spark.sql.catalog.lake.cache-enabled": "false",
        "spark.sql.catalog.lake.warehouse": warehouse,
        "spark.sql.warehouse.dir": f"{warehouse}/_session",
        "spark.sql.defaultCatalog": "lake",
    }
    builder = SparkSession.builder.master("local[2]")
    for key, value in settings.items():
        builder = builder.config(key, value)
    spark = builder.getOrCreate()
    spark.sparkContext.setLogLevel("ERROR")
    return spark


def parsed(bronze: str, micros: str = "d.T * 1000") -> str:
    return f"""
      SELECT concat('BINANCE-', d.s, '-', d.t) message_id, concat('BINANCE-', d.t) trade_id, d.s symbol,
        'BINANCE' exchange, 'crypto' asset_class, {micros} timestamp,
        cast(d.p AS decimal(24,12)) price, cast(d.q AS decimal(28,8)) quantity,
        if(endswith(d.s, 'USDT'), 'USDT', 'BTC') currency, if(d.m, 'SELL', 'BUY') side,
        cast(array() AS array<string>) trade_conditions, d.t source_sequence,
        unix_micros(ingestion_timestamp) ingestion_timestamp, `offset` platform_sequence,
        cast(NULL AS string) vendor_data, current_timestamp() validation_timestamp
      FROM (SELECT from_json(cast(raw_bytes AS string), '{FRAME}').data d, * FROM {bronze})"""


GOLD_COLUMNS = [
    "*",
    "to_date(timestamp_micros(timestamp)) exchange_date",
    "hour(timestamp_micros(timestamp)) exchange_hour",
]


def minute_candles(trades: str) -> str:
    return f"""
      SELECT symbol, exchange, timestamp_seconds(timestamp div 60000000 * 60) window_start,
        min_by(price, source_sequence) open_price, max(price) high_price, min(price) low_price,
        max_by(price, source_sequence) close_price, sum(quantity) volume, count(*) trade_count,
        sum(price * quantity) quote_volume
      FROM {trades} GROUP BY 1, 2, 3"""


def rolled_up(seconds: int) -> str:
    return f"""
      SELECT symbol, exchange, timestamp_seconds(unix_seconds(w) div {seconds} * {seconds}) window_start,
        min_by(open_price, w) open_price, max(high_price) high_price, min(low_price) low_price,
        max_by(close_price, w) close_price, sum(volume) volume, sum(trade_count) trade_count,
        sum(quote_volume) quote_volume
      FROM (SELECT symbol, exchange, window_start w, open_price, high_price, low_price, close_price,
              volume, trade_count, quote_volume FROM m.ohlcv_1m) GROUP BY 1, 2, 3"""
