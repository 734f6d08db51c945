"""A Kafka topic to 1m candles in Spark Structured Streaming: spark_stream.py BROKER TOPIC WAREHOUSE JARS.

Every hop has a 1 s trigger. All four jobs share one JVM, which is kinder to Spark than one JVM each.
It runs until it is killed. The candle table has tickberg's name, so that one reader times both.
"""
import sys

from spark_sql import GOLD_COLUMNS, VALID, minute_candles, parsed, session

broker, topic, warehouse, jars = sys.argv[1:]
CANDLES = "market_data.gold_ohlcv_1m"
spark = session(warehouse, jars, "1g")


def start(frame, name: str):
    return frame.writeStream.trigger(processingTime="1 second").option("checkpointLocation", f"{warehouse}/_{name}")


def append(frame, table: str, partitions: str = "") -> None:
    empty = spark.createDataFrame([], frame.schema).writeTo(f"m.{table}").tableProperty("write.distribution-mode", "none")
    (empty.partitionedBy(*partitions.split(",")) if partitions else empty).create()
    start(frame, table).format("iceberg").option("fanout-enabled", "true").toTable(f"m.{table}")


def update_candles(batch, _batch_id: int) -> None:
    earliest = batch.selectExpr("min(timestamp)").first()[0]
    if earliest is None:
        return
    touched = f"(SELECT * FROM m.gold WHERE timestamp >= {earliest // 60_000_000 * 60_000_000})"
    spark.sql(
        f"MERGE INTO {CANDLES} old USING ({minute_candles(touched)}) new ON old.symbol = new.symbol AND "
        "old.window_start = new.window_start WHEN MATCHED THEN UPDATE SET * WHEN NOT MATCHED THEN INSERT *"
    )


source = {"kafka.bootstrap.servers": broker, "subscribe": topic, "startingOffsets": "earliest"}
kafka = spark.readStream.format("kafka").options(**source).load()
append(kafka.selectExpr("value raw_bytes", "offset", "current_timestamp() ingestion_timestamp"), "bronze")
spark.readStream.table("m.bronze").createOrReplaceTempView("new_bronze")
# The socket is asked for microseconds.
append(spark.sql(parsed("new_bronze", micros="d.T")).where(VALID), "silver")
unique = (
    spark.readStream.table("m.silver").selectExpr(*GOLD_COLUMNS, "timestamp_micros(timestamp) event_time")
    .withWatermark("event_time", "5 minutes").dropDuplicatesWithinWatermark(["message_id"])
)
append(unique, "gold", "exchange_date,exchange_hour")
spark.sql(f"CREATE TABLE {CANDLES} USING iceberg AS {minute_candles('m.gold')}")
start(spark.readStream.table("m.gold"), "candles").foreachBatch(update_candles).start()
spark.streams.awaitAnyTermination()
