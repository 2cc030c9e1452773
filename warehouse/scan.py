"""Reading stored parts in SQL as the table is declared today."""

from collections.abc import Sequence
from pathlib import Path

from warehouse.schema import Table
from warehouse.sql import identifier, parquet_scan


def declared_scan(table: Table, paths: Sequence[Path]) -> str:
    """A subquery of these parts, which may be none. Columns declared since they were written are NULL."""
    typed = ", ".join(f"NULL::{column.type} AS {identifier(column.name)}" for column in table.columns)
    stored = f" UNION ALL BY NAME FROM {parquet_scan(paths)}" if paths else ""
    return f"(SELECT {typed} WHERE false{stored})"
