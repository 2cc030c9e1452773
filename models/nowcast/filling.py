"""The factor by which a report of one age will still grow, for all regions of a source at once."""

from dataclasses import dataclass

import numpy as np

from models.common import Floats

# The source's experience is summed up in these quantiles of the log factor.
LEVELS = (np.arange(20) + 0.5) / 20
# It weighs as much as this many of a region's own reports.
SOURCE_WEIGHT = 2.0
# Figures given beforehand weigh as much as this many reports of the source.
PRIOR_WEIGHT = 20.0
# Without such figures, fewer reports than this teach nothing.
LEAST_REPORTS = 3
# A version counts half as much as the one this many later.
HALF_LIFE = 8
# A report of this many cases says half as much as a large one.
TELLING_COUNT = 10.0
NINETY_PERCENT = (0.05, 0.5, 0.95)


@dataclass(frozen=True)
class Factors:
    """Final count over count so far, one entry a region, with its 90% interval."""

    low: Floats
    middle: Floats
    high: Floats


def factors(first: Floats, final: Floats, *, counted: bool, prior: Floats | None = None) -> Factors | None:
    """`first` and `final` have a row a region and a column a past version, oldest first; unknown is NaN.

    The factors are quantiles of the region's own past factors mixed with the source's. `prior` holds the
    source's log factor at `LEVELS` as known beforehand.
    """
    usable = (first > 0) & (final > 0)
    if prior is None and usable.sum() < LEAST_REPORTS:
        return None
    first, final = np.where(usable, first, 1), np.where(usable, final, 1)
    logs = np.log(final / first)
    weights = usable * 0.5 ** (np.arange(first.shape[1])[::-1] / HALF_LIFE)
    if counted:
        weights = weights * final / (final + TELLING_COUNT)

    pooled, pooled_weights = logs[usable], weights[usable]
    if prior is not None:
        pooled = np.r_[pooled, prior]
        pooled_weights = np.r_[pooled_weights, np.full(len(prior), PRIOR_WEIGHT / len(prior))]
    source = quantiles(pooled[None], pooled_weights[None], LEVELS).repeat(len(first), axis=0)
    shares = np.full(source.shape, SOURCE_WEIGHT / len(LEVELS))
    mixed = quantiles(np.c_[logs, source], np.c_[weights, shares], np.array(NINETY_PERCENT))
    return Factors(*np.exp(mixed.T))


def quantiles(values: Floats, weights: Floats, levels: Floats) -> Floats:
    """Weighted quantiles of each row, a column a level."""
    return np.quantile(values, levels, axis=1, weights=weights, method="inverted_cdf").T


def final_counts(reported: Floats, factor: Factors, *, counted: bool) -> tuple[Floats, Floats, Floats]:
    """The expected final count and its 90% interval."""
    expected, low, high = (reported * each for each in (factor.middle, factor.low, factor.high))
    if counted:
        # Late cases come one by one, which matters where there are few.
        late = (reported + 1) * np.maximum(factor.high - 1, 0)
        high = expected + np.hypot(high - expected, 1.645 * np.sqrt(late))
    return expected, low, high
