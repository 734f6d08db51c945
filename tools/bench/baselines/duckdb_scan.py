"""Hours of one market's trades through DuckDB's iceberg extension: duckdb_scan.py TABLE_FOLDER SYMBOL HOUR...

An HOUR counts from 1970. Prints the time that each takes to fetch as Arrow columns, and their sums.
"""
import datetime
import json
import sys
import time

import duckdb
from duckdb_extensions import import_extension

folder, symbol, *hours = sys.argv[1:]
db = duckdb.connect(config={"autoinstall_known_extensions": False, "threads": 2})
for extension in ["avro", "iceberg"]:
    import_extension(extension, con=db)
    db.load_extension(extension)
db.sql("SET enable_progress_bar=false; SET preserve_insertion_order=false")
source = folder.replace("'", "''")
scans = []
for hour in map(int, hours):
    date = datetime.date(1970, 1, 1) + datetime.timedelta(days=hour // 24)
    start = time.perf_counter()
    trades = db.execute(f"""
      SELECT "timestamp", source_sequence, price, quantity, side FROM iceberg_scan('{source}')
      WHERE exchange = 'BINANCE' AND symbol = '{symbol}' AND exchange_date = DATE '{date}'
        AND "timestamp" BETWEEN {hour * 3_600_000_000} AND {(hour + 1) * 3_600_000_000 - 1}""").to_arrow_table()
    millis = (time.perf_counter() - start) * 1000
    sums = db.sql("""
      SELECT count(*), sum("timestamp"), sum(source_sequence), sum(price), sum(quantity), count(*) FILTER (side = 'BUY')
      FROM trades""").fetchone()
    unscaled = [str(int(format(value, "f").replace(".", ""))) if hasattr(value, "scaleb") else str(value) for value in sums]
    scans.append({"ms": millis, "sums": " ".join(unscaled)})
print(json.dumps(scans))
