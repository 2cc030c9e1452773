"""Reading the columns of a Parquet file of past versions."""

from collections.abc import Collection, Mapping
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from warehouse.errors import InputError


def read_columns(path: Path, kinds: Mapping[str, pa.DataType], key: Collection[str]) -> pa.Table:
    """Those of `key` may have no empty cell."""
    try:
        table = pq.ParquetFile(path).read()
    except (OSError, pa.ArrowException) as error:
        raise InputError(f"{path}: cannot be read as Parquet: {error}") from error
    if missing := [name for name in kinds if table.column_names.count(name) != 1]:
        raise InputError(f"{path}: needs one column each of {', '.join(kinds)}; check {', '.join(missing)}")
    return pa.table({name: _cast(path, table[name], name, kind, name in key) for name, kind in kinds.items()})


def _cast(path: Path, values: pa.ChunkedArray, name: str, kind: pa.DataType, is_key: bool) -> pa.ChunkedArray:
    if kind == pa.date32() and pa.types.is_integer(values.type):
        raise InputError(f"{path}: column {name} holds numbers, not dates")
    try:
        values = values.cast(kind)
    except pa.ArrowException as error:
        raise InputError(f"{path}: column {name} cannot be read as {kind}: {error}") from error
    if is_key and values.null_count:
        raise InputError(f"{path}: row {pc.index(values.is_null(), True).as_py() + 1} has no {name}")
    return values
