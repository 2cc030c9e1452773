"""The signal of one series: Γ, its interval, the chance of growth and the trend, day by day."""

from dataclasses import dataclass, field, replace
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from models.cleaning.published import Published
from models.cleaning.windows import WEEK, Days, Flags, lagged, latest, trailing_sum
from models.common import Floats
from models.signal.checks import beyond_one_report, in_a_lump, interrupted, rebounding
from models.signal.known import Known, Obstacle, known, obstacles
from models.signal.probability import CLUES, FITTED, Weights, clues, compared_day, evidence, is_weekly
from models.signal.rate import (
    days_read,
    growth_rate,
    least_count,
    rate_noise,
    steady_rate,
    total_rate,
    weekly_noise,
    without_steps,
)
from models.signal.surroundings import Surroundings

NINETY_PERCENT = 1.645
# Daily growth rates under which a change is too slow to name, or to call certain.
SLOW, CLEAR = 0.004, 0.008
# These clues second one high weekly report: the others up by 8% in a week, or earlier years by 8% in two.
SECONDING = {"other regions": 0.3, "earlier years": 0.08}
# Where the other regions have had their say in the probability, so does a slight rise the week before.
SECONDING_RISE = 0.1


class Trend(IntEnum):
    GROWING = 0
    LIKELY_GROWING = 1
    NOT_CHANGING = 2
    LIKELY_DECLINING = 3
    DECLINING = 4
    NOT_ESTIMATED = 5


@dataclass(frozen=True)
class Signal:
    """Index 0 is the series' first day, and no entry depends on a later day. Unknown is NaN."""

    rate: Floats
    rate_low: Floats
    rate_high: Floats
    growth_rate: Floats
    probability: Floats
    trend: NDArray[np.int64]
    week: Floats
    week_before: Floats
    compared_day: Days
    """The last of the 7 days in `week_before`, where that is known."""
    sound: Flags
    """The rise is neither chance, nor one report, nor the rebound from a dip."""
    basis: Days
    """The day of the newest report that is used, or -1."""
    doubting: Flags
    obstacle: NDArray[np.int64]
    counts: Known | None = None
    clues: Floats = field(default_factory=lambda: np.zeros((len(CLUES), 0)))
    """A row for each of `CLUES`, to be read at `basis`."""
    evidence: Floats = field(default_factory=lambda: np.zeros((len(CLUES), 0)))
    """What each clue adds to the log odds of growth, likewise."""
    interrupted: Flags | np.bool_ = np.False_
    """Counts dropped overnight during growth, as in an outage."""

    @property
    def weekly(self) -> Flags:
        """The row rests on a weekly report."""
        return is_weekly(self.counts)[self.basis] if self.counts else np.zeros(len(self.basis), dtype=bool)


@dataclass(frozen=True)
class Filling:
    """By day, what is uncertain in the reports that a nowcast has completed."""

    deviation: Floats
    """The standard deviation of the final count."""
    guessed: Flags
    """The count only continues the days before, so it is no evidence."""


def estimate(
    series: Published,
    delay_days: int,
    weights: Weights = FITTED,
    around: Surroundings | None = None,
    filling: Filling | None = None,
) -> Signal:
    counts = known(series)
    obstacle = obstacles(series, counts, days_read(delay_days))
    noise = weekly_noise(counts.week, counts.first_report, counts.rate)
    spread = rate_noise(noise, delay_days)
    if filling:
        counts, obstacle = _without_guesses(counts, obstacle, filling.guessed)
        spread = np.hypot(spread, _unsettled(counts, filling.deviation, delay_days))
    estimated = obstacle == Obstacle.NONE

    def as_known(values: Floats, where: Flags = estimated) -> Floats:
        return np.where(where, values[counts.basis], np.nan)

    rate = as_known(total_rate(without_steps(counts.week, counts.spans, counts.cadence.ends), delay_days))
    # No interval is so narrow that it would vouch for a change too slow to name.
    spread = as_known(np.maximum(spread, SLOW * (delay_days + 1) / 2 / NINETY_PERCENT))
    growth = growth_rate(rate, delay_days)
    found = clues(counts, noise, around)
    weighed = evidence(counts, found, weights, around)
    probability = as_known(expit(weighed.sum(axis=0)))
    sound = _is_sound(counts, noise, found, around)[counts.basis] & estimated
    earlier = compared_day(counts)
    change = as_known(_change_in_a_week(counts))
    low, high = _interval(rate, spread, steady_rate(change / WEEK, delay_days))
    trend = _trend(rate, spread, growth, np.sign(change))
    outage = interrupted(counts)[counts.basis] & estimated
    # What an outage holds back is unknown, so no fall is vouched for.
    trend[outage & (trend > Trend.NOT_CHANGING)] = Trend.NOT_CHANGING
    high = np.where(outage, np.maximum(high, 1), high)
    trend[(trend == Trend.GROWING) & ~sound] = Trend.LIKELY_GROWING
    # Γ is slow to leave 1, so sound evidence of growth speaks before it does.
    trend[(trend == Trend.NOT_CHANGING) & sound & (rate > 1) & (probability >= 0.5)] = Trend.LIKELY_GROWING
    growth = np.where(_is_young(counts, delay_days)[counts.basis], as_known(_growth_by_weeks(counts)), growth)
    whole_week = (obstacle == Obstacle.SHORT) & (counts.basis >= counts.first_report + WEEK)
    return Signal(
        rate=rate,
        rate_low=low,
        rate_high=high,
        growth_rate=growth,
        probability=probability,
        trend=trend,
        week=as_known(counts.week, estimated | whole_week | (obstacle >= Obstacle.COARSE)),
        week_before=as_known(counts.week[earlier]),
        compared_day=earlier[counts.basis],
        sound=sound,
        basis=counts.basis,
        doubting=counts.doubting,
        obstacle=obstacle,
        counts=counts,
        clues=found,
        evidence=weighed,
        interrupted=outage,
    )


def _without_guesses(
    counts: Known, obstacle: NDArray[np.int64], guessed: Flags
) -> tuple[Known, NDArray[np.int64]]:
    """A row rests on the last report that is no guess. The guessed ones still show that reports arrive."""
    trusted = counts.trusted & ~guessed
    basis = latest(trusted)
    earlier = np.where(basis < 0, Obstacle.SHORT.value, obstacle[basis])
    waiting = (basis < counts.basis) & (obstacle != Obstacle.SILENT)
    return replace(counts, trusted=trusted, basis=basis), np.where(waiting, earlier, obstacle)


def _unsettled(counts: Known, deviation: Floats, delay_days: int) -> Floats:
    """The standard deviation that the nowcast adds to log Γ, which moves about half as much as the week."""
    share = np.minimum(trailing_sum(deviation, WEEK) / (counts.week + least_count(counts.rate)), 1)
    return share * min(0.5, 4 / delay_days)


def _is_sound(counts: Known, noise: Floats, found: Floats, around: Surroundings | None) -> Flags:
    """One high weekly report may be a backlog, so something else must speak for it."""
    seconded = np.zeros(len(noise), dtype=bool)
    for clue, least in SECONDING.items():
        seconded |= found[CLUES.index(clue)] > least
    if around:
        seconded |= around.in_company & (found[CLUES.index("the week before")] > SECONDING_RISE)
    rising = (beyond_one_report(counts) & ~in_a_lump(counts)) | (seconded & is_weekly(counts))
    return rising & ~rebounding(counts, noise)


def _interval(rate: Floats, spread: Floats, newest: Floats) -> tuple[Floats, Floats]:
    """Γ lags. Where the `newest` week's own Γ lies on the other side of 1, the interval reaches out to it."""
    low, high = rate * np.exp(-NINETY_PERCENT * spread), rate * np.exp(NINETY_PERCENT * spread)
    return np.where((low > 1) & (newest <= 1), newest, low), np.where(
        (high < 1) & (newest >= 1), newest, high
    )


def _change_in_a_week(counts: Known) -> Floats:
    week = counts.week + least_count(counts.rate)
    return (np.log(week / week[compared_day(counts)]) * WEEK / np.maximum(counts.spans, WEEK)).round(9)


def _is_young(counts: Known, delay_days: int) -> Flags:
    """Γ's window reaches back before the outbreak's first cases, and would overstate its pace."""
    return _days_with_cases(counts) < days_read(delay_days)


def _days_with_cases(counts: Known) -> Days:
    return np.arange(len(counts.week)) - latest(counts.week <= 0)


def _growth_by_weeks(counts: Known) -> Floats:
    before = lagged(counts.week, WEEK)
    whole = (_days_with_cases(counts) >= 2 * WEEK) & (before > 0)
    return np.log(np.divide(counts.week, before, out=np.full(len(before), np.nan), where=whole)) / WEEK


def _trend(rate: Floats, spread: Floats, growth: Floats, direction: Floats) -> NDArray[np.int64]:
    """Γ names the direction if it is far enough from 1 and the newest week moved the same way."""
    deviations = np.abs(np.log(np.maximum(rate, 1e-9))) / spread
    likely = (direction == np.sign(rate - 1)) & (
        deviations > np.where(np.abs(growth) > SLOW, 1, NINETY_PERCENT)
    )
    certain = likely & (deviations > NINETY_PERCENT) & (np.abs(growth) > CLEAR)
    steps = (likely.astype(int) + certain) * np.where(rate > 1, -1, 1)
    return np.where(np.isnan(rate), Trend.NOT_ESTIMATED, Trend.NOT_CHANGING + steps)
