"""Read tables with PyIceberg and DuckDB: foreign_read.py NAMESPACE_FOLDER '[[table, filter], ...]'.

With a REST catalog, give the namespace for its folder and add CATALOG_URI S3_ENDPOINT: PyIceberg alone then reads.
With Glue, CATALOG_URI is the word glue, and S3_ENDPOINT serves both.
Prints each reader's rows for each request as JSON, with values spelled as tickberg prints them.
"""
import datetime
import decimal
import json
import sys

import duckdb
from duckdb_extensions import import_extension
from pyiceberg.catalog import load_catalog
from pyiceberg.table import StaticTable


def printed(value):
    if isinstance(value, decimal.Decimal):
        text = f"{value:f}"
        return text.rstrip("0").rstrip(".") if "." in text else text
    if isinstance(value, datetime.datetime):
        unit = "microseconds" if value.microsecond % 1000 else "milliseconds"
        return value.astimezone(datetime.timezone.utc).isoformat(timespec=unit).replace("+00:00", "Z")
    if isinstance(value, datetime.date):
        return value.isoformat()
    return value.decode()


folder, requests = sys.argv[1], json.loads(sys.argv[2])
db = duckdb.connect(config={"autoinstall_known_extensions": False})
for extension in ["avro", "iceberg"]:
    import_extension(extension, con=db)
    db.load_extension(extension)
replies = []
for name, condition in requests:
    if len(sys.argv) > 3:
        catalog = {"type": "glue", "glue.endpoint": sys.argv[4]} if sys.argv[3] == "glue" else {"type": "rest", "uri": sys.argv[3]}
        table = load_catalog("stack", **catalog, **{"s3.endpoint": sys.argv[4], "s3.region": "us-east-1"}).load_table(f"{folder}.{name}")
        replies.append({"pyiceberg": table.scan(row_filter=condition).to_arrow().to_pylist()})
        continue
    with open(f"{folder}/{name}/metadata/version-hint.text") as hint:
        table = StaticTable.from_metadata(f"{folder}/{name}/metadata/v{hint.read()}.metadata.json")
    by_duckdb = db.execute(f"SELECT * FROM iceberg_scan(?) WHERE {condition}", [f"{folder}/{name}"])
    replies.append({
        "pyiceberg": table.scan(row_filter=condition).to_arrow().to_pylist(),
        "duckdb": by_duckdb.to_arrow_table().to_pylist(),
    })
print(json.dumps(replies, default=printed))
