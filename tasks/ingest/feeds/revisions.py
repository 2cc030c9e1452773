"""Each value that a file gives for a place and day, with the day from which it stood."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from models.common import Floats
from tasks.ingest.feeds.counts import Counts
from tasks.ingest.reading.numbers import any_count
from tasks.ingest.reading.sheet import Indices
from tasks.ingest.regions.region import Region

Flags = NDArray[np.bool_]
# The issue day of a row that does not say when it was reported. It belongs to the file as it is now.
UNDATED = np.iinfo(np.int32).max


@dataclass(frozen=True)
class Revisions:
    """The rows of `counts` are sorted by place, day and `issued`, which counts days from 1970."""

    counts: Counts
    issued: Indices

    @cached_property
    def is_first(self) -> Flags:
        """Whether a row is the first of its place and day."""
        return starts_of(self.counts.place, self.counts.day)

    def take(self, rows: np.ndarray) -> "Revisions":
        return Revisions(self.counts.take(rows), self.issued[rows])

    def newest(self) -> Counts:
        return self.counts.take(np.roll(self.is_first, -1))

    def is_unchanged(self) -> Flags:
        """Whether a row repeats the values of the one before."""
        same = [~differ(column, np.roll(column, 1)) for column in self.counts.values.values()]
        return np.logical_and.reduce([~self.is_first, *same])

    def from_first_count(self) -> "Revisions":
        """Without the empty rows that come before a day's first count."""
        return self.take(self._so_far(any_count(self.counts.values.values())) > 0)

    def accumulated(self) -> "Revisions":
        """From what each report added, to what had been reported by then."""
        values = {
            name: self._so_far_known(np.nan_to_num(column), ~np.isnan(column))
            for name, column in self.counts.values.items()
            if name != "coverage"
        }
        return self._with({**self.counts.values, **values})

    def summed(self, regions: Sequence[Region], target: Indices) -> "Revisions":
        """Add up the places that have the same `target` among `regions`, and leave out those with -1.

        A part that a version does not list counts with the value that it had.
        """
        parts = self.take(target[self.counts.place] >= 0)
        place = target[parts.counts.place]
        order = np.lexsort((parts.issued, parts.counts.day, place))
        whole = Revisions(Counts(regions, place[order], parts.counts.day[order], {}), parts.issued[order])
        values = {}
        for name, column in parts.counts.values.items():
            added, known = (parts._steps(each)[order] for each in (np.nan_to_num(column), ~np.isnan(column)))
            values[name] = whole._so_far_known(added, known)
            if name == "coverage":
                values[name] /= np.maximum(whole._so_far(known), 1)
        is_last = np.roll(starts_of(whole.counts.place, whole.counts.day, whole.issued), -1)
        return whole._with(values).take(is_last)

    def _with(self, values: dict[str, Floats]) -> "Revisions":
        return Revisions(replace(self.counts, values=values), self.issued)

    def _steps(self, column: np.ndarray) -> Floats:
        return np.where(self.is_first, column, np.diff(column.astype(float), prepend=0))

    def _so_far(self, column: np.ndarray) -> Floats:
        total = np.cumsum(column, dtype=float)
        so_far: Floats = total - (total - column)[self.is_first][self.is_first.cumsum() - 1]
        # The sum runs on through the whole file, which leaves a trace in fractions.
        return so_far.round(6)

    def _so_far_known(self, added: Floats, known: np.ndarray) -> Floats:
        return np.where(self._so_far(known) > 0, self._so_far(added), np.nan)


def starts_of(*keys: Indices) -> Flags:
    """In sorted rows, where a new combination of the keys begins."""
    return np.logical_or.reduce([np.diff(key, prepend=key[:1] - 1) != 0 for key in keys])


def differ(one: Floats, other: Floats) -> Flags:
    differs: Flags = (one != other) & ~(np.isnan(one) & np.isnan(other))
    return differs
