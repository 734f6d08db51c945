"""Compare two Parquet files of the same rows in pyarrow and DuckDB: foreign_check.py OURS REFERENCE.

Prints as JSON what differs, and how much was compared.
"""
import json
import operator
import sys

import duckdb
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

OPERATORS = {"=": operator.eq, "<": operator.lt, ">=": operator.ge}

ours, reference = sys.argv[1:]
report = {"differences": [], "filters": 0, "bounds": 0}


def expect_same(what, got, wanted):
    # By repr, so that NaN equals itself and the two zeros differ.
    if repr(got) != repr(wanted):
        report["differences"].append(what)


def values_of(column):
    """Timestamps as integers, since Python's own end in the year 9999."""
    return (column.cast(pa.int64()) if pa.types.is_timestamp(column.type) else column).to_pylist()


def check_bounds(name, group, values):
    chunks = (group.column(index) for index in range(group.num_columns))
    statistics = next(chunk for chunk in chunks if chunk.path_in_schema == name).statistics
    present = [value for value in values if value is not None]
    expect_same(f"null count of {name}", statistics.null_count, len(values) - len(present))
    if not statistics.has_min_max:
        return
    report["bounds"] += 1
    is_time = statistics.logical_type.type == "TIMESTAMP"
    bounds = (statistics.min_raw, statistics.max_raw) if is_time else (statistics.min, statistics.max)
    for bound, extreme, covers in zip(bounds, (min(present), max(present)), (operator.le, operator.ge)):
        is_shortened = isinstance(extreme, str) and len(extreme) > 64
        expect_same(f"bound of {name}", covers(bound, extreme) if is_shortened else bound == extreme, True)


def check_filters(name, row):
    value = wanted[name][row]
    value = value.value if pa.types.is_dictionary(value.type) and value.is_valid else value
    if not value.is_valid:
        return
    literal, kind = db.execute(f"SELECT {name}::VARCHAR, typeof({name}) FROM wanted WHERE n = {row}").fetchone()
    for sign, compare in OPERATORS.items():
        report["filters"] += 1
        condition = compare(pc.field(name), value)
        got = pq.read_table(ours, columns=["n"], filters=condition)
        expect_same(f"pyarrow {name} {sign}", values_of(got["n"]), values_of(wanted.filter(condition)["n"]))
        query = f"SELECT n FROM %s WHERE {name} {sign} ?::{kind} ORDER BY n"
        scans = [db.execute(query % source, [literal]).fetchall() for source in ("ours", "stored")]
        expect_same(f"DuckDB {name} {sign}", *scans)


wanted = pq.read_table(reference)
got = pq.read_table(ours)
file = pq.ParquetFile(ours)
db = duckdb.connect(config={"autoinstall_known_extensions": False})
db.read_parquet(ours).create_view("ours")
db.read_parquet(reference).create("stored")
by_duckdb = [db.execute(f"FROM {source} ORDER BY n").to_arrow_table() for source in ("ours", "stored")]
expect_same("DuckDB's types", *(table.schema.types for table in by_duckdb))
# PyIceberg cannot join a file that pyarrow reads as dictionaries to one that it reads as plain text.
expect_same("dictionaries", [field.name for field in got.schema if pa.types.is_dictionary(field.type)], [])
for field in wanted.schema:
    name = field.name
    values = values_of(wanted[name])
    expect_same(f"pyarrow {name}", values_of(got[name]), values)
    expect_same(f"DuckDB {name}", *(values_of(table[name]) for table in by_duckdb))
    if pa.types.is_list(field.type):
        continue
    start = 0
    for group in map(file.metadata.row_group, range(file.num_row_groups)):
        check_bounds(name, group, values[start : start + group.num_rows])
        start += group.num_rows
    for row in (0, len(values) // 2):
        check_filters(name, row)
print(json.dumps(report))
