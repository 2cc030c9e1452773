"""What the reports of one age will come to, for all regions of a source at once.

A factor is a final count over the count as it stood at that age. Arrays have a row a region.
"""

from dataclasses import dataclass

import numpy as np

from models.cleaning.windows import Flags
from models.common import Floats, weighted_quantile

# A source's past is summed up in these quantiles of the log factor.
FACTOR_QUANTILES = (np.arange(50) + 0.5) / 50
# It weighs as much as this many of a region's own reports.
SOURCE_WEIGHT = 3.0
# Figures given beforehand weigh as much as this many reports of the source.
PRIOR_WEIGHT = 20.0
# Without such figures, fewer reports than this give no nowcast.
LEAST_REPORTS = 3
# A version counts half as much as the one this many later.
HALF_LIFE = 12
# A report of this many cases says half as much as a large one.
TELLING_COUNT = 10.0
# Settled days that change by this factor were restated.
RESTATED = 1.15
# A version tells nothing of late reports if more days than this have since lost or gained their counts.
RECUT_DAYS = 5
# No report is raised to over this many times the week before: an alert must not come from a factor alone.
LARGEST_LEAP = 4
# Revisions that no version has shown yet are mostly upwards, so a 90% interval needs this much of the past.
INTERVAL = (0.05, 0.97)
# Erratic revisions have heavy tails: the widening of the interval, and the width at which that stops growing.
WIDENING, MOST_ERRATIC = 0.4, 0.5
# The source's factors are summed up anew for each size of report, in steps of this factor.
SIZE_STEP = 3
# So many past reports of a source are plenty.
MOST_POOLED = 20_000
# A 0 is nowcast where more than this share of the reports of its age began as one.
OFTEN_ZERO = 0.2
# A week repeats this share of the growth of the week before, give or take this much on the log scale.
PERSISTENCE, WAVERING = 0.5, 0.4
NINETY_PERCENT = 1.645


@dataclass(frozen=True)
class PastFactors:
    """Log factors that a region's report may have, each with a weight."""

    logs: Floats
    weights: Floats

    def remaining(self, then: Floats, now: Floats) -> "PastFactors":
        """What is left of each factor for reports that have meanwhile gone from `then` to `now`."""
        done = np.log(np.divide(now, then, out=np.ones(len(now)), where=(then > 0) & (now > 0)))[:, None]
        return PastFactors(
            self.logs - done.clip(np.minimum(self.logs, 0), np.maximum(self.logs, 0)), self.weights
        )


def past_factors(
    first: Floats,
    final: Floats,
    *,
    counted: bool,
    prior: Floats | None = None,
    reported: Floats | None = None,
) -> PastFactors | None:
    """Each region's own past factors, mixed with the source's.

    Args:
        first: Past reports as they stood at one age: a row a region, a column a version, oldest first.
            NaN where unknown.
        final: What those reports have come to.
        counted: True for counts, whose size says how much they tell; False for rates.
        prior: Evenly spaced quantiles of the source's log factor, as known beforehand.
        reported: Each region's count that is to be nowcast. The factors of smaller counts then weigh less,
            since they scatter more.

    Returns:
        The factors for `final_counts`, or None if there are too few reports to learn from.

    >>> past = past_factors(np.array([[80.0, 160, 240]]), np.array([[100.0, 200, 300]]), counted=True)
    >>> np.exp(past.logs[0, :3]).round(2).tolist()
    [1.25, 1.25, 1.25]
    """
    usable = (first > 0) & (final > 0)
    if prior is None and usable.sum() < LEAST_REPORTS:
        return None
    first, final = np.where(usable, first, 1), np.where(usable, final, 1)
    logs = np.log(final / first)
    weights = usable * 0.5 ** (np.arange(first.shape[1])[::-1] / HALF_LIFE)
    if counted:
        weights = weights * final / (final + TELLING_COUNT)

    sizes = np.fmax(reported, 0) if counted and reported is not None else np.zeros(len(first))
    source = _source_factors(logs[usable], weights[usable], first[usable], sizes, prior)
    weights = weights * _relevance(first, sizes[:, None])
    return PastFactors(
        np.c_[logs, source], np.c_[weights, np.full(source.shape, SOURCE_WEIGHT / len(FACTOR_QUANTILES))]
    )


def final_counts(reported: Floats, past: PastFactors, before: Floats, *, counted: bool) -> Floats:
    """The nowcast of one report of each region.

    Args:
        reported: Each region's count or rate so far, or NaN.
        past: What `past_factors` gives for reports of that age.
        before: Columns for the counts one and two weeks earlier. They tell a report that is short from one
            that came whole: a factor gains weight if it leads to a count that continues them.
        counted: True for counts, which have Poisson noise; False for rates.

    Returns:
        A row a region, with the median of the final count and the ends of its 90% interval.

    >>> past = past_factors(np.array([[80.0, 160, 240]]), np.array([[100.0, 200, 300]]), counted=True)
    >>> expected, low, high = final_counts(np.array([320.0]), past, np.array([[300.0, 200]]), counted=True)[0]
    >>> round(expected), bool(low <= expected < high)
    (400, True)
    """
    finals = reported[:, None] * np.exp(past.logs)
    last = np.where(before[:, 0] >= 0, before[:, 0], np.nan)
    most = np.maximum(reported, LARGEST_LEAP * last + TELLING_COUNT * counted)[:, None]
    finals = np.where(finals > most, most, finals)
    weights = past.weights * _plausibility(finals, before, counted)
    expected, low, high = weighted_quantile(np.nan_to_num(finals), weights, (0.5, *INTERVAL))
    if counted:
        # Late cases come one by one, which matters where there are few.
        largest = np.exp(weighted_quantile(past.logs, weights, INTERVAL[1]))
        late = (reported + 1) * np.maximum(largest - 1, 0)
        high = expected + np.hypot(high - expected, NINETY_PERCENT * np.sqrt(late))
    widening = _widening(reported, expected, low, high)
    counts = np.c_[expected, low / widening**0.25, high * widening]
    return np.where(np.isnan(reported)[:, None], np.nan, counts)


def final_zeros(first: Floats, final: Floats, earlier: Floats, before: Floats) -> Floats | None:
    """What a count of 0 will come to, where reports often begin as one; otherwise None.

    No factor raises a 0, so past zeros are compared with the count a week before them, `earlier`. The other
    arguments and the result are those of `past_factors` and `final_counts`.
    """
    if ((first == 0) & (final > 0)).sum() <= OFTEN_ZERO * ((first >= 0) & (final > 0)).sum():
        return None
    past = past_factors(np.where(first == 0, earlier + 1, np.nan), final + 1, counted=False)
    if past is None:
        return None
    levels = np.where(before[:, :1] >= 0, before[:, :1] + 1, np.nan)
    factors = np.exp(weighted_quantile(past.logs, past.weights, (0.5, *INTERVAL))).T
    return np.maximum(levels * factors - 1, 0).round(9)


def restatement(then: Floats, now: Floats, *, counted: bool) -> Floats:
    """By region and version, the factor by which its settled days have since been restated, or 1.

    Both arrays are by region, day and version. A changed definition says nothing about late reports.
    """
    both = (then >= 0) & (now >= 0)
    before, after = (np.where(both, each, 0).sum(axis=1) + TELLING_COUNT * counted for each in (then, now))
    factor = np.divide(after, before, out=np.ones(before.shape), where=(before > 0) & (after > 0))
    return np.where(np.abs(np.log(factor)) > np.log(RESTATED), factor, 1)


def recut(then: Floats, now: Floats, settled_from: int) -> Flags:
    """By region and version, whether its days were since merged into weeks, or its weeks split into days."""
    merged = ((then > 0) & ~(now > 0)).sum(axis=1)
    split = (~(then > 0) & (now > 0))[:, settled_from:].sum(axis=1)
    return np.maximum(merged, split) > RECUT_DAYS


def _source_factors(
    logs: Floats, weights: Floats, first: Floats, sizes: Floats, prior: Floats | None
) -> Floats:
    """For each of `sizes`, the source's log factor at `FACTOR_QUANTILES`."""
    step = len(logs) // MOST_POOLED + 1
    kept = np.argsort(logs)[::step]
    prior = np.zeros(0) if prior is None else prior
    pooled, prior_weights = np.r_[logs[kept], prior], np.full(len(prior), PRIOR_WEIGHT) / max(len(prior), 1)
    classes, of_region = np.unique(np.round(np.log1p(sizes) / np.log(SIZE_STEP)), return_inverse=True)
    relevant = step * weights[kept] * _relevance(first[kept], SIZE_STEP ** classes[:, None] - 1)
    quantiles = [weighted_quantile(pooled, np.r_[each, prior_weights], FACTOR_QUANTILES) for each in relevant]
    return np.array(quantiles)[of_region]


def _relevance(first: Floats, size: Floats) -> Floats:
    return np.sqrt(np.minimum((first + 1) / (size + 1), 1))


def _widening(reported: Floats, expected: Floats, low: Floats, high: Floats) -> Floats:
    """Revisions are erratic as far as the interval is wider than the expected revision, on the log scale."""
    logs = np.log(np.where(low > 0, [reported, expected, low, high], 1))
    erratic = np.maximum(logs[3] - logs[2] - np.abs(logs[1] - logs[0]), 0)
    return np.exp(WIDENING * np.minimum(erratic, 1) * np.minimum(erratic, MOST_ERRATIC))


def _plausibility(finals: Floats, before: Floats, counted: bool) -> Floats:
    """Student's density with 4 degrees of freedom, up to a constant; 1 where nothing is known."""
    last, earlier = np.where(before > 0, before, np.nan).T[:, :, None]
    growth = np.nan_to_num(np.clip(np.log(last / earlier), -1, 1))
    surprise = np.log(np.where(finals > 0, finals, np.nan) / last) - PERSISTENCE * growth
    variance = WAVERING**2 + 4 * counted / last
    return np.nan_to_num((1 + surprise**2 / variance / 4) ** -2.5, nan=1)
