"""Putting a version among the spans of time during which each value stood."""

from datetime import datetime

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from warehouse.tables.observations import VALUES

_TIME = pa.timestamp("us")


def with_arrival(held: pa.Table, arrived: pa.Table, known_at: datetime, until: datetime | None) -> pa.Table:
    """Cut the version's span out of what is held, put its rows in, and join neighbours with equal values.

    A version may so be added before, between or after the others. Both tables are `observation_history`
    for the same regions; `held` is in the order of its key, and so is the result.
    """
    if not held.num_rows:
        return arrived
    begins, ends = pa.scalar(known_at, _TIME), pa.scalar(until, _TIME)
    before = _where(held, pc.less(held["known_at"], begins))
    spans = [_replace(before, "superseded_at", pc.min_element_wise(before["superseded_at"], begins)), arrived]
    if until:
        after = _where(held, pc.fill_null(pc.greater(held["superseded_at"], ends), True))
        spans.append(_replace(after, "known_at", pc.max_element_wise(after["known_at"], ends)))
    rows = pa.concat_tables(spans)
    if not rows.num_rows:
        return rows
    keys = _keys(rows)
    order = np.argsort(keys, kind="stable")
    keys, known, superseded = (
        keys[order],
        *(rows[name].to_numpy()[order] for name in ("known_at", "superseded_at")),
    )

    # Only at the two cuts can neighbours be equal.
    at_a_cut = (known[1:] == np.datetime64(known_at)) | (known[1:] == np.datetime64(until, "us"))
    touching = np.flatnonzero(at_a_cut & (keys[1:] == keys[:-1]) & (known[1:] == superseded[:-1]))
    goes_on = np.zeros(len(order), bool)
    goes_on[touching[_equal(rows, order[touching], order[touching + 1])] + 1] = True
    first = np.flatnonzero(~goes_on)
    last = np.append(first[1:], len(order)) - 1
    return _replace(rows.take(order[first]), "superseded_at", pa.array(superseded[last], from_pandas=True))


def _where(rows: pa.Table, wanted: pa.ChunkedArray) -> pa.Table:
    return rows if pc.all(wanted).as_py() else rows.filter(wanted)


def _replace(rows: pa.Table, name: str, values: pa.Array | pa.ChunkedArray) -> pa.Table:
    return rows.set_column(rows.column_names.index(name), name, values)


def _keys(rows: pa.Table) -> np.ndarray:
    """One number for a region and day, which sorts as they do."""
    regions = pc.index_in(rows["region"], pc.unique(rows["region"]).sort()).to_numpy().astype(np.int64)
    keys: np.ndarray = (regions << 32) + rows["date"].cast(pa.int32()).to_numpy()
    return keys


def _equal(rows: pa.Table, these: np.ndarray, those: np.ndarray) -> np.ndarray:
    equal = np.ones(len(these), bool)
    for column in VALUES:
        if (values := rows[column.name]).null_count < len(values):
            one, other = values.take(these), values.take(those)
            both_empty = pc.and_(pc.is_null(one), pc.is_null(other))
            equal &= pc.coalesce(pc.equal(one, other), both_empty).to_numpy()
    return equal
