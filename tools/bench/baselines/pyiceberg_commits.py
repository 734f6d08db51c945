"""What a small append costs in PyIceberg as commits pile up: pyiceberg_commits.py FOLDER COMMITS.

Prints each append's time, and what the table then holds.
"""
import json
import sys
import time

import pyarrow
import pyarrow.compute
from pyiceberg.catalog.sql import SqlCatalog

folder, commits = sys.argv[1], int(sys.argv[2])
catalog = SqlCatalog("c", uri=f"sqlite:///{folder}/catalog.db", warehouse=f"file://{folder}")
catalog.create_namespace("m")
rows = pyarrow.table({"id": range(1000), "symbol": ["BTCUSDT"] * 1000})
table = catalog.create_table("m.t", rows.schema)
millis = []
for _ in range(commits):
    start = time.perf_counter()
    table.append(rows)
    millis.append((time.perf_counter() - start) * 1000)
ids = table.scan().to_arrow()["id"]
print(json.dumps({"millis": millis, "rows": len(ids), "idSum": pyarrow.compute.sum(ids).as_py()}))
