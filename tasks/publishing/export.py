"""Running an analyst's query, and writing its result for other programs."""

import csv
import json
import math
from collections.abc import Iterator, Mapping
from datetime import date, time
from decimal import Decimal
from pathlib import Path
from typing import Any, TextIO

from tasks.publishing.read_only import refuse_writing
from warehouse.files import replacing
from warehouse.sql import Connection

# A spreadsheet would run a text that begins with one of these.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def read_query(connection: Connection, query: str, parameters: Any = None) -> Connection:
    refuse_writing(connection, query)
    return connection.execute(query, parameters)


def column_names(result: Connection) -> list[str]:
    return [column[0] for column in result.description]


def write_csv(result: Connection, sink: TextIO) -> None:
    writer = csv.writer(sink, lineterminator="\n")
    writer.writerow(map(_csv_cell, column_names(result)))
    writer.writerows(map(_csv_cell, row) for row in _rows(result))


def write_json(result: Connection, sink: TextIO) -> None:
    names, separator = column_names(result), "\n"
    sink.write("[")
    for row in _rows(result):
        sink.write(separator + as_json(dict(zip(names, row, strict=True))))
        separator = ",\n"
    sink.write("\n]\n")


def as_json(value: Any, indent: int | None = None) -> str:
    return json.dumps(_json_value(value), ensure_ascii=False, indent=indent)


def write_file(
    connection: Connection, query: str, path: Path, kind: str, parameters: Mapping[str, Any] | None = None
) -> None:
    """`kind` is csv, json or parquet. A failure leaves any earlier file as it was."""
    with replacing(path) as partial:
        if kind == "parquet":
            refuse_writing(connection, query)
            connection.sql(query, params=parameters).write_parquet(str(partial), compression="zstd")
        else:
            with partial.open("w", encoding="utf-8", newline="") as sink:
                (write_csv if kind == "csv" else write_json)(read_query(connection, query, parameters), sink)


def _rows(result: Connection) -> Iterator[tuple[Any, ...]]:
    while rows := result.fetchmany(10_000):
        yield from rows


def _csv_cell(value: Any) -> Any:
    if isinstance(value, bool):
        return str(value).lower()
    is_formula = isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS)
    return f"'{value}" if is_formula else value


def _json_value(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {str(key): _json_value(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_json_value(item) for item in value]
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, date | time):
        return value.isoformat()
    return value if value is None or isinstance(value, str | int) else str(value)
