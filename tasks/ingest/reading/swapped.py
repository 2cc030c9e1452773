"""Dates that were written in the other order of day and month than the rest of their column."""

from itertools import pairwise

import numpy as np

from tasks.ingest.reading.sheet import Indices

# In fewer dates, a pattern that a swap would complete may be chance.
_ENOUGH_DATES = 10
_ENOUGH_STRAYS = 3
_NEARLY_REGULAR = 0.9


def swapped_dates(days: Indices, other: Indices) -> list[int]:
    """The indices of such dates. `days` are the different dates in the file's order, as read, and `other`
    the same with day and month swapped wherever that gives a date."""
    if len(days) < _ENOUGH_DATES or (days == other).all():
        return []
    return _out_of_order(days, other) or _out_of_order(-days, -other) or _strays(days, other)


def _out_of_order(days: Indices, other: Indices) -> list[int]:
    """The file is sorted by date, once some stretches of doubtful dates are swapped."""
    dates = np.abs(days).astype("datetime64[D]")
    firm = np.flatnonzero((days == other) & ((dates - dates.astype("datetime64[M]")).astype(int) >= 12))
    found: list[int] = []
    for start, end in pairwise([0, *firm.tolist(), len(days) - 1]):
        stretch = slice(start, end + 1)
        if (np.diff(days[stretch]) >= 0).all():
            continue
        if (np.diff(other[stretch]) < 0).any():
            return []
        found += (start + np.flatnonzero(days[stretch] != other[stretch])).tolist()
    return found if len(firm) else []


def _strays(days: Indices, other: Indices) -> list[int]:
    """Dates that stand alone, and swapped would fill the holes of an otherwise regular series."""
    steps, times = np.unique(np.diff(np.unique(days)), return_counts=True)
    step = steps[times.argmax()] if len(steps) else 0
    alone = ~np.isin(days - step, days) & ~np.isin(days + step, days)
    moved = np.where(alone & ~np.isin(other, days), other, days)
    strays = (moved != days) & (np.isin(moved - step, moved) | np.isin(moved + step, moved))
    if step not in (1, 7) or strays.sum() <= (alone & (other != days)).sum() / 2:
        return []
    regular = np.mean(np.diff(np.unique(np.where(strays, other, days))) == step)
    needed = _NEARLY_REGULAR if strays.sum() >= _ENOUGH_STRAYS else 1
    return np.flatnonzero(strays).tolist() if regular >= needed else []
