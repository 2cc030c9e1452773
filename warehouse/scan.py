"""Reading stored parts in SQL as the table is declared today."""

import os
from collections.abc import Sequence
from pathlib import Path
from uuid import uuid4

from warehouse.schema import Table
from warehouse.sql import Connection, connect, identifier, literal, parquet_scan

_MOST_THREADS = 4


def declared_scan(table: Table, paths: Sequence[Path]) -> str:
    """A subquery of these parts, which may be none. Columns declared since they were written are NULL."""
    typed = ", ".join(f"NULL::{column.type} AS {identifier(column.name)}" for column in table.columns)
    stored = f" UNION ALL BY NAME FROM {parquet_scan(paths)}" if paths else ""
    return f"(SELECT {typed} WHERE false{stored})"


def bounded_connection(scratch: Path) -> Connection:
    """One that works through tables of any size in a gigabyte, and spills the rest under `scratch`."""
    connection = connect()
    # Each thread holds rows of its own, so their number must be bounded too.
    threads = min(os.cpu_count() or 1, _MOST_THREADS)
    spill = literal(scratch / f"spill-{uuid4().hex}")
    connection.execute(f"SET memory_limit = '1GB'; SET threads = {threads}; SET temp_directory = {spill}")
    return connection
