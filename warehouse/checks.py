"""What must hold before anything is published. All of it follows from the declarations."""

import pyarrow as pa
import pyarrow.compute as pc

from warehouse.errors import GammawatchError
from warehouse.schema import Column, Table
from warehouse.sql import Connection, identifier


class CheckError(GammawatchError):
    """Results that break their table's declaration."""


def check_values(table: Table, rows: pa.Table) -> None:
    for column in table.columns:
        if fault := _fault(column, rows[column.name], column.name in table.key):
            raise CheckError(f"{table.name}.{column.name} {fault}")


def _fault(column: Column, values: pa.ChunkedArray, in_key: bool) -> str | None:
    if values.null_count and (column.required or in_key):
        return "has an empty value"
    if values.null_count == len(values):
        return None
    if column.choices and (strange := set(pc.unique(values).to_pylist()) - {None, *column.choices}):
        return f"has the undeclared value {min(strange)!r}"
    if column.type == "DOUBLE" and not pc.all(pc.is_finite(values)).as_py():
        return "has a value that is not finite"
    if column.minimum is not None and (least := pc.min(values).as_py()) < column.minimum:
        return f"has {least}, below its minimum of {column.minimum}"
    if column.maximum is not None and (most := pc.max(values).as_py()) > column.maximum:
        return f"has {most}, above its maximum of {column.maximum}"
    return None


def check_table(connection: Connection, table: Table, rows: str | None = None) -> None:
    """The key is unique, and every region is in `regions`. `rows` is a subquery of those to check."""
    name, key = rows or identifier(table.name), ", ".join(map(identifier, table.key))
    if twice := connection.execute(f"SELECT {key} FROM {name} GROUP BY ALL HAVING count(*) > 1").fetchone():
        raise CheckError(f"{table.name} has more than one row for {', '.join(map(str, twice))}")
    if "region" in table.key and (
        stray := connection.execute(
            f"SELECT region FROM {name} AS own ANTI JOIN regions USING (region)"
        ).fetchone()
    ):
        raise CheckError(f"{table.name} has the region {stray[0]!r}, which is not in regions")
