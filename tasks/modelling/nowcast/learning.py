"""The nowcast of every region of a source, from its newest version and the ones before."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from models.cleaning.windows import WEEK
from models.common import Floats
from models.nowcast.factors import final_counts, final_zeros, past_factors, recut, restatement
from tasks.modelling.nowcast.rows import newest_days, with_nowcast
from tasks.modelling.nowcast.versions import KEPT_DAYS, SETTLED_DAYS, RecentVersion
from tasks.modelling.series import Observed

# A report whose interval lies within this share of it is complete.
NEGLIGIBLE = 0.005
# With this many past versions, figures known beforehand are no longer needed.
ENOUGH_VERSIONS = 4


@dataclass(frozen=True)
class SourceNowcast:
    """`counts[row of a region]` has reported, expected, low and high by days before `last_date`, or NaN."""

    last_date: date
    rows: dict[str, int]
    counts: Floats
    # For how long the stored versions have followed a report.
    followed_days: int
    basis: str

    def onto(self, observed: Observed) -> Observed:
        if observed.region not in self.rows:
            return observed
        counts = self.counts[self.rows[observed.region]][:, ::-1]
        reported, expected, low, high = counts
        incomplete = np.maximum(high - reported, reported - low) > NEGLIGIBLE * reported
        is_guess = (reported == 0) & (expected > 0)
        days = newest_days(observed, self.last_date, SETTLED_DAYS)[incomplete]
        return with_nowcast(observed, days, counts[:, incomplete], self.basis, is_guess[incomplete])


def estimate_nowcast(
    newest: RecentVersion,
    earlier: Sequence[RecentVersion],
    unit: str,
    priors: Mapping[int, Floats] | None = None,
) -> SourceNowcast | None:
    """Ages are taken from the oldest down, so that a report still filling in gives its factor at its nowcast.

    The last of `earlier` may end on the same day as `newest`. The factors then start from that release.
    `priors` has, by age in days, quantiles of the log factor as they are known beforehand.
    """
    older = sum(version.last_date < newest.last_date for version in earlier)
    priors = (priors or {}) if older < ENOUGH_VERSIONS else {}
    if not earlier and not priors:
        return None
    counted, regions = unit != "rate", pc.unique(newest.rows["region"])
    since = np.array([(newest.last_date - version.last_date).days for version in earlier], dtype=int)
    settled = _by_age(newest, regions, since.max(initial=0) + KEPT_DAYS)
    past = np.zeros((len(regions), KEPT_DAYS, len(earlier)))
    for column, version in enumerate(earlier):
        past[:, :, column] = _by_age(version, regions, KEPT_DAYS)
    now = settled[:, np.arange(KEPT_DAYS)[:, None] + since]
    restated = restatement(past[:, SETTLED_DAYS:], now[:, SETTLED_DAYS:], counted=counted)
    past *= np.where(recut(past, now, SETTLED_DAYS), np.nan, restated)[:, None]
    past, usual, since = past[:, :, :older], past[:, :, older:], since[:older]

    counts = np.full((len(regions), 4, SETTLED_DAYS), np.nan)
    for age in reversed(range(SETTLED_DAYS)):
        reported = np.where(settled[:, age] >= 0, settled[:, age], np.nan)
        if np.isnan(reported).all():
            continue
        first, final, before = past[:, age], settled[:, age + since], settled[:, [age + WEEK, age + 2 * WEEK]]
        if seen := past_factors(first, final, counted=counted, prior=priors.get(age), reported=reported):
            seen = seen.remaining(usual[:, age, -1], reported) if usual.size else seen
            counts[:, :, age] = np.c_[reported, final_counts(reported, seen, before, counted=counted)]
        zeros = final_zeros(first, final, settled[:, age + since + WEEK], before) if counted else None
        if zeros is not None:
            raised = (reported == 0) & ~np.isnan(zeros[:, 0])
            counts[raised, :, age] = np.c_[reported, zeros][raised]
        settled[:, age] = np.where(np.isnan(counts[:, 1, age]), reported, counts[:, 1, age])
    if np.isnan(counts).all():
        return None
    rows = {code: row for row, code in enumerate(regions.to_pylist())}
    return SourceNowcast(
        newest.last_date, rows, counts, int(since.max(initial=0)), "bundled" if priors else "versions"
    )


def _by_age(version: RecentVersion, regions: pa.Array, days: int) -> Floats:
    rows = pc.index_in(version.rows["region"], regions).fill_null(-1).to_numpy()
    values = np.full((len(regions), days), np.nan)
    values[rows[rows >= 0], version.ages[rows >= 0]] = version.rows["value"].to_numpy()[rows >= 0]
    return values
