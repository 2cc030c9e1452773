"""How high a week is against the peaks of the region's past seasons."""

from dataclasses import dataclass

import numpy as np

from models.cleaning.windows import WEEK, Days
from models.common import Floats
from models.signal.known import Known

YEAR = 365
LEAST_SEASONS, MOST_SEASONS = 2, 5
# A season counts if the series had begun this long before its end, and it has this many reports.
LEAST_DAYS, LEAST_REPORTS = 35 * WEEK, 10
# Under this usual peak, the difference between two levels would be chance.
LEAST_PEAK = 20
# Low, moderate, high and very high begin at these shares of the usual peak; the last also tops every peak.
SHARES = np.array([0.1, 0.35, 0.75, 1.25])


@dataclass(frozen=True)
class Bands:
    """One entry a season: its first day, how many past seasons it rests on, and where each level begins."""

    first_days: Days
    seasons: Days
    edges: Floats

    def by_day(self, days: int) -> Floats:
        """The edges that hold on each of so many days, and NaN before the first."""
        season = np.searchsorted(self.first_days, np.arange(days), side="right")
        return np.r_[np.full((1, len(SHARES)), np.nan), self.edges][season]

    def level(self, week: Floats) -> Days:
        """By day, how many edges the week reaches, or -1 where the week or the bands are unknown."""
        edges = self.by_day(len(week))
        return np.where(np.isnan(week + edges[:, 0]), -1, (week[:, None] >= edges).sum(axis=1))


def bands(counts: Known, turns: Days) -> Bands:
    """`turns` are days half a year apart. A season begins on those that were the quieter time so far."""
    first_days, seasons, edges = [], [], []
    for turn in turns[turns >= counts.first_report + YEAR + LEAST_DAYS]:
        peaks = _peaks(counts, turn)
        if len(peaks) < LEAST_SEASONS or not _is_quiet(counts, turn):
            continue
        usual = float(np.median(peaks))
        if usual >= LEAST_PEAK or (counts.is_rate and usual > 0):
            first_days.append(turn)
            seasons.append(len(peaks))
            edges.append(np.maximum(SHARES * usual, [0, 0, 0, max(peaks)]))
    return Bands(np.array(first_days, int), np.array(seasons, int), np.reshape(edges, (-1, len(SHARES))))


def _peaks(counts: Known, turn: int) -> list[float]:
    peaks = []
    for end in range(turn, counts.first_report + LEAST_DAYS - 1, -YEAR)[:MOST_SEASONS]:
        season = slice(max(end - YEAR, 0), end)
        weeks = counts.week[season][counts.trusted[season]]
        if len(weeks) >= LEAST_REPORTS:
            peaks.append(float(weeks.max()))
    return peaks


def _is_quiet(counts: Known, turn: int) -> bool:
    """The half of the year around this day has had fewer cases than the other, over whole years."""
    days = np.arange(turn - min((turn - counts.first_report) // YEAR, MOST_SEASONS) * YEAR, turn)
    known = np.where(days <= counts.basis[turn], counts.daily[days], 0)
    near = (turn - days + YEAR // 4) % YEAR < YEAR // 2
    return bool(known[near].sum() <= known[~near].sum())
