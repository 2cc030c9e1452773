"""When a level is reached for the first time in a wave."""

from dataclasses import dataclass

import numpy as np

from models.cleaning.windows import WEEK, Days, lagged, latest, trailing_sum
from models.common import Floats

# For one level, a wave is over after this long under this share of its threshold: longer and deeper
# than a holiday's dip.
CALM_DAYS, CALM_SHARE = 4 * WEEK, 0.5
# It is also over after this long without the level, as when reports pause for the summer.
LONGEST_DIP = 13 * WEEK


@dataclass(frozen=True)
class FirstReached:
    """One entry a change. Days are indices into the series."""

    days: Days
    wave_starts: Days
    """The level was not reached between this day and the change. It may precede the series."""


def first_reached(week: Floats, thresholds: Floats) -> FirstReached:
    """The days on which `week` reaches a threshold that it has not reached in that wave.

    `thresholds` has a row a day and a column a level, rising. NaN is unknown, and no day reads a later one.
    """
    days = np.arange(len(week))
    is_first, wave_starts = np.zeros(len(week), dtype=bool), np.zeros(len(week), dtype=int)
    for threshold in thresholds.T:
        reached = week >= threshold
        calm = latest(trailing_sum(week < CALM_SHARE * threshold, CALM_DAYS) == CALM_DAYS)
        start = np.maximum(np.where(calm < 0, -LONGEST_DIP, calm - CALM_DAYS + 1), days - LONGEST_DIP)
        before = lagged(latest(reached), 1, -1)
        first = reached & ((before < 0) | (before < start))
        is_first |= first
        wave_starts[first] = start[first]
    return FirstReached(days[is_first], wave_starts[is_first])
