"""Keeping what cannot be true out of the tables, by the range that each column declares."""

from collections.abc import Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from warehouse.schema import WITHHELD, Possible, Table

# Stands in for a population that is unknown.
EVERYONE = 1e10


def withhold(table: Table, rows: pa.Table, populations: Mapping[str, float | None]) -> pa.Table:
    """`rows` with NULL for each impossible value, and the reason after any that `withheld` already has."""
    if WITHHELD not in table.columns or not rows.num_rows:
        return rows
    people = _populations(rows["region"], populations)
    for column in table.columns:
        if column.possible and (outside := _outside(rows[column.name], column.possible, people)).any():
            rows = blank(rows, outside, (column.name, *column.possible.also))
            rows = _explained(rows, outside, f"{column.name} would be {column.possible.why}")
    return rows


def blank(rows: pa.Table, where: NDArray[np.bool_], names: tuple[str, ...]) -> pa.Table:
    for name in names:
        rows = _with(rows, name, pc.if_else(where, pa.scalar(None, rows[name].type), rows[name]))
    return rows


def _explained(rows: pa.Table, where: NDArray[np.bool_], reason: str) -> pa.Table:
    earlier = rows[WITHHELD.name]
    both = pc.binary_join_element_wise(earlier, reason, "; ", null_handling="skip")
    return _with(rows, WITHHELD.name, pc.if_else(where, both, earlier))


def _with(rows: pa.Table, name: str, values: pa.ChunkedArray) -> pa.Table:
    return rows.set_column(rows.schema.get_field_index(name), name, values)


def _populations(regions: pa.ChunkedArray, populations: Mapping[str, float | None]) -> NDArray[np.float64]:
    coded = regions.combine_chunks().dictionary_encode()
    sizes = np.array([populations.get(code) or EVERYONE for code in coded.dictionary.to_pylist()], float)
    return sizes[coded.indices.to_numpy()]


def _outside(column: pa.ChunkedArray, possible: Possible, people: NDArray[np.float64]) -> NDArray[np.bool_]:
    values = column.to_numpy()
    outside = np.zeros(len(values), dtype=bool)
    if possible.low is not None:
        outside |= values < possible.low
    if possible.high is not None:
        outside |= values > possible.high
    if possible.per_head is not None:
        outside |= values > possible.per_head * people
    return outside
