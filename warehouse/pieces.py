"""Going through a source a few regions at a time, so that it never has to fit in memory."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

# A piece has about this many rows, and more only where one region has.
PIECE_ROWS = 1 << 18


def read_pieces(path: Path, schema: pa.Schema) -> Iterator[pa.Table]:
    """A Parquet file's rows, in pieces of whole regions. Columns that it lacks are NULL."""
    with path.open("rb") as file:
        batches = pq.ParquetFile(file, pre_buffer=False).iter_batches(PIECE_ROWS, columns=schema.names)
        yield from _whole_regions(conformed(pa.table(batch), schema) for batch in batches)


def pieces_of(rows: pa.Table) -> Iterator[pa.Table]:
    """The same for a table in memory. No row is copied."""
    return _whole_regions(rows.slice(first, PIECE_ROWS) for first in range(0, rows.num_rows, PIECE_ROWS))


def in_region_order(rows: pa.Table) -> pa.Table:
    regions = rows["region"]
    if pc.any(pc.greater(regions[:-1], regions[1:])).as_py():
        return rows.sort_by([("region", "ascending"), ("date", "ascending")])
    return rows


def conformed(rows: pa.Table, schema: pa.Schema) -> pa.Table:
    """Exactly these columns; those that the rows lack are NULL."""
    present = set(rows.column_names)
    columns = [
        rows[field.name] if field.name in present else pa.nulls(len(rows), field.type) for field in schema
    ]
    return pa.table(columns, schema=schema)


def side_by_side(*streams: tuple[Iterable[pa.Table], pa.Schema]) -> Iterator[tuple[pa.Table, ...]]:
    """From streams of pieces that are sorted by region, the rows that each has for the same regions."""
    remaining = [(piece for piece in pieces if piece.num_rows) for pieces, _ in streams]
    held = [schema.empty_table() for _, schema in streams]
    while True:
        held = [
            rows if rows.num_rows else next(more, rows) for rows, more in zip(held, remaining, strict=True)
        ]
        last = min((rows["region"][-1].as_py() for rows in held if rows.num_rows), default=None)
        if last is None:
            return
        ends = [bisect_right(rows["region"], last, key=lambda region: region.as_py()) for rows in held]
        yield tuple(rows.slice(0, end) for rows, end in zip(held, ends, strict=True))
        held = [rows.slice(end) for rows, end in zip(held, ends, strict=True)]


def _whole_regions(slices: Iterable[pa.Table]) -> Iterator[pa.Table]:
    """Each region's rows must stand together. The last region of a slice waits for its rest."""
    waiting = None
    for rows in slices:
        if waiting is not None:
            if whole := pc.index(waiting["region"], rows["region"][0]).as_py():
                whole = waiting.num_rows if whole < 0 else whole
                yield waiting.slice(0, whole)
            rows = pa.concat_tables([waiting.slice(whole), rows]) if whole < waiting.num_rows else rows
        waiting = rows
    if waiting is not None:
        yield waiting
