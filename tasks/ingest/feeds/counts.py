"""A feed's counts in long form, and the columns that follow from one another."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import compress, pairwise

import numpy as np

from models.cleaning.restarts import new_year_restarts
from models.common import Floats
from tasks.ingest.reading.sheet import Indices
from tasks.ingest.regions.region import Region

_FIRST_REPORTS = 7
# The values that are no counts.
FRACTIONAL = ("rate", "coverage")


@dataclass(frozen=True)
class Counts:
    """Rows sorted by place and day. `place` indexes `regions`; `day` counts from 1970; empty is NaN."""

    regions: Sequence[Region]
    place: Indices
    day: Indices
    values: Mapping[str, Floats]

    def slices(self) -> list[slice]:
        """The rows of each place that has any."""
        starts = np.flatnonzero(np.diff(self.place, prepend=-1))
        return [slice(*ends) for ends in pairwise([*starts.tolist(), len(self.place)])]

    def without_empty_places(self) -> "Counts":
        used = np.bincount(self.place, minlength=len(self.regions)) > 0
        if used.all():
            return self
        return Counts(
            list(compress(self.regions, used)), (used.cumsum() - 1)[self.place], self.day, self.values
        )

    def take(self, rows: np.ndarray) -> "Counts":
        if rows.dtype == bool and rows.all():
            return self
        values = {name: column[rows] for name, column in self.values.items()}
        return Counts(self.regions, self.place[rows], self.day[rows], values)


def completed(counts: Counts) -> dict[str, Floats]:
    """Derive a column that the feed lacks altogether from its counterpart."""
    values = {name: column for name, column in counts.values.items() if not np.isnan(column).all()}
    for measure in ("cases", "deaths", "recovered"):
        new, total = f"new_{measure}", f"total_{measure}"
        for wanted, given, derive in ((total, new, _running_total), (new, total, _new_counts)):
            if given in values and wanted not in values and wanted != "new_recovered":
                values[wanted] = np.concatenate(
                    [derive(values[given][rows], counts.day[rows]) for rows in counts.slices()]
                )
    return values


def _running_total(new: Floats, _days: Indices) -> Floats:
    return np.where(np.isnan(new), np.nan, np.nancumsum(new))


def changes_in(total: Floats) -> Floats:
    """Each total less the last one before it."""
    changes, reported = total.copy(), ~np.isnan(total)
    changes[reported] = np.diff(total[reported], prepend=0)
    return changes


def _new_counts(total: Floats, days: Indices) -> Floats:
    """A first total above all that the next reports add is an earlier history, not one day's count."""
    new, rows = changes_in(total), np.flatnonzero(~np.isnan(total))
    first = rows[: _FIRST_REPORTS + 1]
    if len(first) and total[first[0]] > max(new[first[1:]].sum(), _FIRST_REPORTS):
        new[first[0]] = np.nan
    restarts = rows[new_year_restarts(total[rows], days[rows].astype("datetime64[D]"))]
    new[restarts] = total[restarts]
    return new
