"""The signal of one series: Γ, its interval, the chance of growth and the trend, day by day."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from models.cleaning.published import Published
from models.cleaning.windows import WEEK, Days, Flags, lagged, latest
from models.common import Floats
from models.signal.checks import beyond_one_report, rebounding
from models.signal.known import Known, Obstacle, known, obstacles
from models.signal.probability import FITTED, Weights, compared_day, growth_probability
from models.signal.rate import days_read, growth_rate, rate_noise, total_rate, weekly_noise

NINETY_PERCENT = 1.645
# Daily growth rates under which a change is too slow to name, or to call certain.
SLOW, CLEAR = 0.004, 0.008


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


def estimate(series: Published, delay_days: int, weights: Weights = FITTED) -> Signal:
    counts = known(series)
    obstacle = obstacles(series, counts, days_read(delay_days))
    estimated = obstacle == Obstacle.NONE

    def as_known(values: Floats, where: Flags = estimated) -> Floats:
        return np.where(where, values[counts.basis], np.nan)

    noise = weekly_noise(counts.week, counts.first_report)
    rate = as_known(total_rate(counts.week, delay_days))
    spread = as_known(rate_noise(noise, delay_days))
    growth = growth_rate(rate, delay_days)
    probability = as_known(growth_probability(counts, noise, weights))
    sound = (beyond_one_report(counts) & ~rebounding(counts, noise))[counts.basis] & estimated
    earlier = compared_day(counts)
    direction = np.sign(as_known(counts.week - counts.week[earlier]))
    trend = _trend(rate, spread, growth, direction)
    trend[(trend == Trend.GROWING) & ~sound] = Trend.LIKELY_GROWING
    # Γ is slow to leave 1, so sound evidence of growth speaks before it does.
    trend[(trend == Trend.NOT_CHANGING) & sound & (rate > 1) & (probability >= 0.5)] = Trend.LIKELY_GROWING
    growth = np.where(_is_young(counts, delay_days)[counts.basis], as_known(_growth_by_weeks(counts)), growth)
    whole_week = (obstacle == Obstacle.SHORT) & (counts.basis >= counts.first_report + WEEK)
    return Signal(
        rate=rate,
        rate_low=rate * np.exp(-NINETY_PERCENT * spread),
        rate_high=rate * np.exp(NINETY_PERCENT * spread),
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
    )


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
    likely = (direction == np.sign(growth)) & (deviations > 1) & (np.abs(growth) > SLOW)
    certain = likely & (deviations > NINETY_PERCENT) & (np.abs(growth) > CLEAR)
    steps = (likely.astype(int) + certain) * np.where(rate > 1, -1, 1)
    return np.where(np.isnan(rate), Trend.NOT_ESTIMATED, Trend.NOT_CHANGING + steps)
