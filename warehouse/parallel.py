"""Several statements at once. DuckDB plans a query, and fills a table, mostly on one core."""

from collections.abc import Callable, Hashable, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed, wait
from typing import TypeVar

from warehouse.sql import Connection

Item = TypeVar("Item", bound=Hashable)
# They share one connection's memory.
_THREADS = 2


def in_parallel(
    connection: Connection, work: Callable[[Connection, list[Item]], None], shares: list[list[Item]]
) -> None:
    """Call `work` for each share, in a thread and with a cursor of its own."""
    cursors = [connection.cursor() for _ in shares]
    try:
        with ThreadPoolExecutor(len(shares)) as pool:
            started = [pool.submit(work, *own) for own in zip(cursors, shares, strict=True)]
            try:
                for done in as_completed(started):
                    done.result()
            finally:
                # After an error or Ctrl-C the others must stop. Between statements they miss an interrupt.
                while wait(started, timeout=0.02).not_done:
                    for cursor in cursors:
                        cursor.interrupt()
    finally:
        for cursor in cursors:
            cursor.close()


def even_shares(sizes: Mapping[Item, int], worth_a_thread: int = 1) -> list[list[Item]]:
    """Shares of about equal size, and no more than there are items of the size `worth_a_thread`."""
    large = sum(size >= worth_a_thread for size in sizes.values())
    shares: list[list[Item]] = [[] for _ in range(max(min(large, _THREADS), 1))]
    for item in sorted(sizes, key=sizes.__getitem__, reverse=True):
        min(shares, key=lambda share: sum(sizes[one] for one in share)).append(item)
    return shares
