"""Working on several tables at once. DuckDB fills a single table mostly on one core."""

from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed

from warehouse.schema import Table
from warehouse.sql import Connection

# They share one connection's memory.
_THREADS = 2
# A second transaction costs a few blocks of the file, which a smaller table does not repay.
_LARGE_BYTES = 1_000_000


def in_parallel(
    connection: Connection, work: Callable[[Connection, list[Table]], None], shares: list[list[Table]]
) -> None:
    """Call `work` for each share of the tables, in a thread and with a cursor of its own."""
    cursors = [connection.cursor() for _ in shares]
    try:
        with ThreadPoolExecutor(len(shares)) as pool:
            try:
                for done in as_completed(
                    [pool.submit(work, *own) for own in zip(cursors, shares, strict=True)]
                ):
                    done.result()
            except BaseException:  # After an error or Ctrl-C, the others need not finish.
                for cursor in cursors:
                    cursor.interrupt()
                raise
    finally:
        for cursor in cursors:
            cursor.close()


def even_shares(sizes: Mapping[Table, int]) -> list[list[Table]]:
    """`sizes` are in bytes."""
    large = sum(size >= _LARGE_BYTES for size in sizes.values())
    shares: list[list[Table]] = [[] for _ in range(max(min(large, _THREADS), 1))]
    for table in sorted(sizes, key=sizes.__getitem__, reverse=True):
        min(shares, key=lambda share: sum(sizes[one] for one in share)).append(table)
    return shares
