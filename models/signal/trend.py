"""Γ's interval, and the word for its direction. The two always agree."""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from models.cleaning.windows import Flags
from models.common import Floats

NINETY_PERCENT = 1.645
# Daily growth rates under which a change is too slow to name, or to call certain.
SLOW, CLEAR = 0.004, 0.008
# From this chance on growth is more likely than not, and nothing may speak of its end.
PROBABLE = 0.5


class Trend(IntEnum):
    GROWING = 0
    LIKELY_GROWING = 1
    NOT_CHANGING = 2
    LIKELY_DECLINING = 3
    DECLINING = 4
    NOT_ESTIMATED = 5


def least_spread(delay_days: int) -> float:
    """No interval is so narrow that it would vouch for a change too slow to name."""
    return SLOW * (delay_days + 1) / 2 / NINETY_PERCENT


def interval(rate: Floats, spread: Floats, newest: Floats) -> tuple[Floats, Floats]:
    """Γ lags. Where the `newest` week's own Γ lies on the other side of 1, the interval reaches out to it."""
    low, high = rate * np.exp(-NINETY_PERCENT * spread), rate * np.exp(NINETY_PERCENT * spread)
    return np.where((low > 1) & (newest <= 1), newest, low), np.where(
        (high < 1) & (newest >= 1), newest, high
    )


def without_decline(trend: NDArray[np.int64], high: Floats, where: Flags) -> tuple[NDArray[np.int64], Floats]:
    """The trend and the interval's upper end, with no fall vouched for on the days `where`."""
    held = where & is_declining(trend)
    return np.where(held, Trend.NOT_CHANGING, trend), np.where(where, np.maximum(high, 1), high)


def is_declining(trend: NDArray[np.int64]) -> Flags:
    return (trend == Trend.DECLINING) | (trend == Trend.LIKELY_DECLINING)


def trend_of(rate: Floats, spread: Floats, growth: Floats, newest: Floats) -> NDArray[np.int64]:
    """Γ names the direction if it is far enough from 1 and the newest week moved the same way."""
    deviations = np.abs(np.log(np.maximum(rate, 1e-9))) / spread
    needed = np.where(np.abs(growth) > SLOW, 1, NINETY_PERCENT)
    likely = (np.sign(newest - 1) == np.sign(rate - 1)) & (deviations > needed)
    certain = likely & (deviations > NINETY_PERCENT) & (np.abs(growth) > CLEAR)
    steps = (likely.astype(int) + certain) * np.where(rate > 1, -1, 1)
    return np.where(np.isnan(rate), Trend.NOT_ESTIMATED, Trend.NOT_CHANGING + steps)
