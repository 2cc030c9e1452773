"""Dates that were written in the other order of day and month than the rest of their column."""

import numpy as np
from numpy.typing import NDArray

from tasks.ingest.reading.columns import Codes
from tasks.ingest.reading.sheet import Indices

# In fewer dates, a pattern that a swap would complete may be chance.
_ENOUGH_DATES = 10
_ENOUGH_STRAYS = 3
_NEARLY_REGULAR = 0.9
_MOST_ROWS_EXAMINED = 1_000_000


def swapped_dates(days: Indices, other: Indices, rows: Codes) -> list[int]:
    """The indices of such dates among `days`, the column's different dates as read.

    `other` has them with day and month swapped wherever that gives a date, and `rows` each row's index.
    """
    if len(days) < _ENOUGH_DATES or (days == other).all():
        return []
    rows = rows[:_MOST_ROWS_EXAMINED]
    rows = rows[np.diff(rows, prepend=-1) != 0]
    for order in (rows, rows[::-1]):
        if (misplaced := _out_of_order(days[order], other[order])).any():
            return np.unique(order[misplaced]).tolist()
    return _strays(days, other)


def _out_of_order(days: Indices, other: Indices) -> NDArray[np.bool_]:
    """The rows are sorted by date, once some stretches between dates that leave no doubt are swapped."""
    dates = days.astype("datetime64[D]")
    is_firm = (dates - dates.astype("datetime64[M]")).astype(int) >= 12
    stretch = np.cumsum(is_firm)
    broken, still_broken = (
        np.bincount(stretch[:-1], np.diff(each) < 0, stretch[-1] + 1) > 0 for each in (days, other)
    )
    is_sorted = is_firm.any() and np.mean(broken & still_broken) <= 1 - _NEARLY_REGULAR
    return (broken & ~still_broken)[stretch] & (days != other) & is_sorted


def _strays(days: Indices, other: Indices) -> list[int]:
    """Dates that stand alone, and swapped would fill the holes of an otherwise regular series."""
    steps, times = np.unique(np.diff(np.unique(days)), return_counts=True)
    step = steps[times.argmax()] if len(steps) else 0
    alone = ~np.isin(days - step, days) & ~np.isin(days + step, days)
    is_nearer = np.abs(other - np.median(days)) < np.abs(days - np.median(days))
    moved = np.where(alone & is_nearer & ~np.isin(other, days), other, days)
    strays = (moved != days) & (np.isin(moved - step, moved) | np.isin(moved + step, moved))
    if step not in (1, 7) or strays.sum() <= (alone & is_nearer).sum() / 2:
        return []
    regular = np.mean(np.diff(np.unique(np.where(strays, other, days))) == step)
    needed = _NEARLY_REGULAR if strays.sum() >= _ENOUGH_STRAYS else 1
    return np.flatnonzero(strays).tolist() if regular >= needed else []
