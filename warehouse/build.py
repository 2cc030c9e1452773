"""Building the next `warehouse.duckdb` under another name."""

import shutil
from collections.abc import Callable, Iterable
from itertools import accumulate, count, pairwise
from pathlib import Path

import pyarrow.parquet as pq

from warehouse.checks import check_table
from warehouse.ddl import create_table, create_views
from warehouse.manifest import DETAIL_COLUMNS, WHOLE, Results
from warehouse.parallel import even_shares, in_parallel
from warehouse.scan import bounded_connection
from warehouse.schema import Table
from warehouse.sql import Connection, connect, identifier, literal, parquet_scan
from warehouse.tables import TABLES

# The oldest storage version that every DuckDB 1.x opens.
STORAGE_VERSION = "v1.0.0"
# A file with more unused blocks than this is made anew.
_FEW_BLOCKS, _FEW_BLOCKS_SHARE = 2, 0.08
# All but a small change leaves some blocks unused, which is worth it only to spare many rows.
_FEW_ROWS, _MANY_ROWS = 20_000, 500_000
# A second transaction costs a few blocks of the file, which a smaller table does not repay.
_LARGE_BYTES = 1_000_000
_ROWS_CHECKED_AT_ONCE = 2_000_000

# The labels to load into a table that keeps its other rows; None where it is made anew.
Loads = dict[Table, list[str] | None]


def attach(connection: Connection, path: Path, name: str) -> None:
    version = "" if path.exists() else f" (STORAGE_VERSION {literal(STORAGE_VERSION)})"
    connection.execute(f"ATTACH {literal(path)} AS {name}{version}")
    connection.execute(f"USE {name}")


def build(
    target: Path,
    results: Results,
    base: tuple[Path, Results] | None = None,
    advance: Callable[[int, int], None] = lambda done, total: None,
) -> None:
    """Load and check the declared tables. `target` may already hold an analyst's own.

    `base` is a sound warehouse and the results that it holds: parts that are the same are not loaded again.
    """
    loads: Loads = dict.fromkeys(TABLES)
    if base:
        shutil.copyfile(base[0], target)
    with bounded_connection(target.parent) as connection:
        # A commit then writes its rows once. Otherwise a later checkpoint moves some, and leaves holes.
        connection.execute("SET checkpoint_threshold = '1KB'")
        attach(connection, target, "warehouse")
        if base:
            loads = _make_room(connection, base[1], results)
        _load_and_check(connection, results, loads, advance, with_views=not base)
        connection.execute("CHECKPOINT")


def has_room_to_spare(path: Path) -> bool:
    """Whether more than a few blocks are free or hold deleted rows. DuckDB never gives them back."""
    with connect(path, read_only=True) as connection:
        ((total, free),) = connection.sql(
            "SELECT total_blocks, free_blocks FROM pragma_database_size()"
        ).fetchall()
        unused = free + (total - free) * _deleted_share(connection)
    return bool(unused > max(_FEW_BLOCKS, _FEW_BLOCKS_SHARE * total))


def is_worth_renewing(before: Results, now: Results) -> bool:
    """Whether a copy of the warehouse that holds `before` is a better start than an empty file."""
    kept = new = 0
    for table in TABLES:
        same = _same_labels(before, now, table)
        kept += _count(now, table, same)
        new += _count(now, table, set(now.labels(table.name)) - same)
    return new < _FEW_ROWS or (kept > _MANY_ROWS and new < 3 * kept)


def _deleted_share(connection: Connection) -> float:
    """Of the values that the file holds. A table's estimated size counts its deleted rows too."""
    held = deleted = 0
    for schema, name, rows, columns in connection.sql(
        "SELECT schema_name, table_name, estimated_size, column_count FROM duckdb_tables()"
    ).fetchall():
        table = f"{identifier(schema)}.{identifier(name)}"
        ((live,),) = connection.sql(f"SELECT count(*) FROM {table}").fetchall()
        held, deleted = held + rows * columns, deleted + (rows - live) * columns
    return deleted / max(held, 1)


def _make_room(connection: Connection, before: Results, now: Results) -> Loads:
    """Take out what is outdated, and free its blocks for what is loaded in its place."""
    loads: Loads = {}
    # Otherwise a checkpoint packs the remaining rows into new blocks, and leaves their old ones free.
    connection.execute("SET max_vacuum_tasks = 0")
    connection.begin()
    for table in TABLES:
        same = _same_labels(before, now, table)
        gone, new = (
            [label for label in each.labels(table.name) if label not in same] for each in (before, now)
        )
        if not (gone or new):
            continue
        # Deleting a row costs about as much as loading one.
        keeps_most = _bytes(now, table, same) > _bytes(before, table, gone)
        if keeps_most and all(_rows_of(table, label) for label in (*gone, *new)):
            if gone:
                connection.execute(f"DELETE FROM {identifier(table.name)} WHERE {_any_of(table, gone)}")
            loads[table] = new
        else:
            connection.execute(f"DROP TABLE IF EXISTS {identifier(table.name)}")
            loads[table] = None
    connection.commit()
    connection.execute("CHECKPOINT")
    return loads


def _load_and_check(
    connection: Connection,
    results: Results,
    loads: Loads,
    advance: Callable[[int, int], None],
    *,
    with_views: bool,
) -> None:
    labels = {table: results.labels(table.name) if own is None else own for table, own in loads.items()}
    sizes = {table: _bytes(results, table, own) for table, own in labels.items()}
    shares = even_shares(sizes, _LARGE_BYTES)
    counts, steps = dict.fromkeys(loads, 0), count()

    def load(cursor: Connection, tables: list[Table]) -> None:
        cursor.execute("USE warehouse; BEGIN")
        for table in tables:
            advance(next(steps), 2 * len(loads))
            if loads[table] is None:
                create_table(cursor, table)
            if labels[table]:
                parts = parquet_scan([results.path(table.name, label) for label in labels[table]])
                inserted = cursor.execute(f"INSERT INTO {identifier(table.name)} BY NAME FROM {parts}")
                ((counts[table],),) = inserted.fetchall()
        if with_views and len(shares) == 1:  # A small file is smallest if all is in one transaction.
            create_views(cursor)
        cursor.commit()

    def check(cursor: Connection, tables: list[Table]) -> None:
        """Rows that were there before were checked then."""
        cursor.execute("USE warehouse")
        for table in tables:
            advance(next(steps), 2 * len(loads))
            new = _any_of(table, labels[table]) if loads[table] else "true"
            rows = f"FROM {identifier(table.name)} WHERE ({new})"
            for stretch in _stretches(cursor, table, rows, counts[table]) if counts[table] else ():
                check_table(cursor, table, f"({rows} AND {stretch})")

    in_parallel(connection, load, shares)
    if with_views and len(shares) > 1:
        connection.begin()
        create_views(connection)
        connection.commit()
    in_parallel(connection, check, shares)


def _stretches(connection: Connection, table: Table, rows: str, row_count: int) -> list[str]:
    """Conditions on the region that divide all rows, so that the keys of each share fit in memory."""
    if row_count <= _ROWS_CHECKED_AT_ONCE or "region" not in table.key:
        return ["true"]
    sizes = connection.sql(f"SELECT region, count(*) {rows} GROUP BY ALL ORDER BY region").fetchall()
    ends = accumulate(size for _, size in sizes)
    lasts = {
        end // _ROWS_CHECKED_AT_ONCE: literal(region) for (region, _), end in zip(sizes, ends, strict=True)
    }
    bounds = list(lasts.values())
    return [
        f"region <= {bounds[0]}",
        *(f"region > {low} AND region <= {high}" for low, high in pairwise(bounds)),
    ]


def _same_labels(before: Results, now: Results, table: Table) -> set[str]:
    was, is_now = (results.manifest.parts.get(table.name, {}) for results in (before, now))
    return {label for label, _ in was.items() & is_now.items()}


def _count(results: Results, table: Table, labels: Iterable[str]) -> int:
    return sum(pq.read_metadata(results.path(table.name, label)).num_rows for label in labels)


def _bytes(results: Results, table: Table, labels: Iterable[str]) -> int:
    """A seal begins with its file's size."""
    return sum(int(results.manifest.parts[table.name][label].partition("-")[0] or 0) for label in labels)


def _rows_of(table: Table, label: str) -> str | None:
    """The condition that picks a part's rows out of its table, if there is one."""
    source, _, detail = label.partition(".")
    if label == WHOLE or "source" not in table.key or bool(detail) != (table.name in DETAIL_COLUMNS):
        return None
    return f"source = {literal(source)}" + (
        f" AND {DETAIL_COLUMNS[table.name]} = {literal(detail)}" if detail else ""
    )


def _any_of(table: Table, labels: list[str]) -> str:
    return " OR ".join(f"({_rows_of(table, label)})" for label in labels)
