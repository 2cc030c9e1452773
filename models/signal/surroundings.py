"""What a source's other regions, and earlier years, say about one region's next weeks.

Every series of a source ends on the same day, so arrays of different lengths are aligned at their ends.
"""

from dataclasses import dataclass

import numpy as np

from models.cleaning.windows import WEEK, Flags, lagged, trailing_sum
from models.common import Floats

# One region's growth counts up to this much on the log scale: in a week, and in two.
LARGEST_GROWTH, LARGEST_SEASONAL = 0.7, 1.0
# A region with this many cases in the weeks compared weighs half as much as a large one.
TELLING_COUNT = 40
# The other regions speak once they weigh this much together.
LEAST_PEER_WEIGHT = 2.0
YEARS, WEEKS_A_YEAR = 5, 52.18
# Each year counts this share of the one after it, and the source's years as much as this many of one's own.
FADING, SOURCE_YEARS = 0.8, 2.0


@dataclass(frozen=True)
class GrowthSums:
    """By day, weighted growths and their weights: of one region, or summed over many."""

    sums: Floats
    """Rows: the growth of the last week, its weight, that of the last two weeks, and its weight."""

    def __add__(self, other: "GrowthSums") -> "GrowthSums":
        longer, shorter = sorted((self.sums, other.sums), key=lambda sums: -sums.shape[1])
        sums = longer.copy()
        sums[:, sums.shape[1] - shorter.shape[1] :] += shorter
        return GrowthSums(sums)


@dataclass(frozen=True)
class Surroundings:
    """Log growths by day, each from that day and earlier ones alone; 0 where nothing is known."""

    others: Floats
    """The last week's growth in the source's other regions."""
    has_peers: Flags
    season: Floats
    """The growth from these two weeks to the next two, in earlier years."""
    seasonality: Floats
    """The share of such growth that has come true so far in this source, between 0 and 1."""


def growth_sums(new: Floats, *, is_rate: bool) -> GrowthSums:
    """From new counts as published. A week without any is left out, since it is more often missing."""
    week = trailing_sum(np.fmax(new, 0), WEEK)
    before = lagged(week, WEEK)
    both = (week > 0) & (before > 0)
    fortnight = np.where(both, week + before, 0)
    weekly = _weighted_growth(week, before, LARGEST_GROWTH, is_rate)
    return GrowthSums(
        np.r_[weekly, _weighted_growth(fortnight, lagged(fortnight, 2 * WEEK), LARGEST_SEASONAL, is_rate)]
    )


def surroundings(own: GrowthSums, source: GrowthSums | None = None) -> Surroundings:
    """`source` is the sum over all regions, with this one."""
    length, everyone = own.sums.shape[1], (source or own).sums
    growth, weight = everyone[:2, -length:] - own.sums[:2]
    has_peers = weight >= LEAST_PEER_WEIGHT
    others = np.where(has_peers, growth / (weight + 1), 0)
    pooled = _in_earlier_years(everyone[2]) / (_in_earlier_years(everyone[3]) + 0.5)
    seasonal, seasonal_weight = map(_in_earlier_years, own.sums[2:])
    season = (seasonal + SOURCE_YEARS * pooled[-length:]) / (seasonal_weight + SOURCE_YEARS)
    return Surroundings(others, has_peers, season, _come_true(pooled, *everyone[2:])[-length:])


def _come_true(promised: Floats, growth: Floats, weight: Floats) -> Floats:
    """The slope of the growth that came on the growth that earlier years promised. It begins at a half."""
    promised = lagged(promised, 2 * WEEK)
    came, due = (np.cumsum(promised * each / (weight + 1)) / WEEK for each in (growth, promised * weight))
    return np.clip((came + 0.5) / (due + 1), 0, 1)


def _weighted_growth(now: Floats, before: Floats, largest: float, is_rate: bool) -> Floats:
    known = (now > 0) & (before > 0)
    weight = known * (1.0 if is_rate else (now + before) / (now + before + TELLING_COUNT))
    growth = np.log(np.divide(now, before, out=np.ones(len(now)), where=known))
    return np.array([weight * np.clip(growth, -largest, largest), weight])


def _in_earlier_years(values: Floats) -> Floats:
    """The faded sum of what followed two weeks after this time of year, give or take a week."""
    around = (values + lagged(values, WEEK) + lagged(values, 2 * WEEK)) / 3
    total = np.zeros(len(values))
    for year in range(1, YEARS + 1):
        total += FADING ** (year - 1) * lagged(around, (round(year * WEEKS_A_YEAR) - 3) * WEEK)
    return total
