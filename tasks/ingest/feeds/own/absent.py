"""Tables that have no row for a day or week without cases."""

import numpy as np

from tasks.ingest.feeds.counts import Counts
from tasks.ingest.reading.sheet import Indices, Sheet
from tasks.ingest.reading.unpack import check_rows
from tasks.options.reading import ReadingOptions

# With counts this small, a table that wrote its zeros would have some.
_SMALL_COUNT = 2
_ENOUGH_GAPS = 5


def with_zeros(name: str, counts: Counts, calendar: Indices, options: ReadingOptions) -> Counts:
    """A row for every place on each day or week of `calendar`'s span. A total stays where it was."""
    first, step = int(calendar.min()), _step(calendar)
    days = np.arange(first, int(calendar.max()) + 1, step)
    shape = (len(counts.regions), len(days))
    check_rows(f"{name}, with its absent rows,", shape[0] * shape[1], options)
    cell = (counts.place, (counts.day - first) // step)
    values = {}
    for measure, column in counts.values.items():
        grid = np.zeros(shape)
        grid[cell] = column
        if measure.startswith("total"):
            latest = np.zeros(shape, np.int32)
            latest[cell] = cell[1]
            grid = np.take_along_axis(grid, np.maximum.accumulate(latest, axis=1), axis=1)
        # A place that never gives this measure has not said that it is zero.
        grid[np.bincount(counts.place, ~np.isnan(column), shape[0]) == 0] = np.nan
        values[measure] = grid.ravel()
    return Counts(counts.regions, np.repeat(np.arange(shape[0]), shape[1]), np.tile(days, shape[0]), values)


def note_if_zeros_seem_absent(sheet: Sheet, counts: Counts) -> None:
    new = counts.values.get("new_cases")
    if new is None or (new == 0).any():
        return
    gaps = (np.diff(counts.day) > _step(counts.day)) & (np.diff(counts.place) == 0)
    if gaps.sum() >= _ENOUGH_GAPS and np.median(new[:-1][gaps]) <= _SMALL_COUNT:
        sheet.notes.append(
            f"{sheet.name} has no zero, and {gaps.sum():,} gaps among small counts, which are read as "
            'unknown. If an absent row means no cases, set absent_rows = "zero".'
        )


def _step(days: Indices) -> int:
    return 1 if np.ptp(days % 7) else 7
