"""SQL that creates the declared tables, views and macros, with their comments."""

from collections.abc import Sequence
from pathlib import Path

from warehouse.schema import Column, Table
from warehouse.sql import Connection, identifier, literal, parquet_scan
from warehouse.views import MACROS, VIEWS


def create_table(
    connection: Connection, table: Table, parts: Sequence[Path] = (), *, commented: bool = True
) -> None:
    name = identifier(table.name)
    # No PRIMARY KEY: its index would double the file. The key is checked before publishing instead.
    columns = ", ".join(
        f"{identifier(column.name)} {column.type}{' NOT NULL' if column.name in table.key else ''}"
        for column in table.columns
    )
    connection.execute(f"CREATE OR REPLACE TABLE {name} ({columns})")
    if commented:
        meaning = f"{table.meaning} Key: {', '.join(table.key)}."
        _comment(connection, "TABLE", table.name, meaning, table.columns)
    if parts:
        connection.execute(f"INSERT INTO {name} BY NAME SELECT * FROM {parquet_scan(parts)}")


def create_views(connection: Connection, *, commented: bool = True) -> None:
    for view in VIEWS:
        connection.execute(f"CREATE OR REPLACE VIEW {view.name} AS {view.query}")
        if commented:
            _comment(connection, "VIEW", view.name, view.meaning, view.columns)
    for macro in MACROS:
        connection.execute(f"CREATE OR REPLACE MACRO {macro.name}({macro.parameter}) AS TABLE {macro.query}")
        connection.execute(f"COMMENT ON MACRO TABLE {macro.name} IS {literal(macro.meaning)}")


def _comment(connection: Connection, kind: str, name: str, meaning: str, columns: Sequence[Column]) -> None:
    statements = [f"COMMENT ON {kind} {identifier(name)} IS {literal(meaning)}"] + [
        f"COMMENT ON COLUMN {identifier(name)}.{identifier(column.name)} IS {literal(column.comment)}"
        for column in columns
    ]
    connection.execute(";".join(statements))
