"""The final counts of days of which we know only that they are incomplete."""

import numpy as np

from models.cleaning.windows import WEEK
from models.common import Floats
from models.nowcast.factors import NINETY_PERCENT, PERSISTENCE, WAVERING


def continued(new: Floats, first: int) -> Floats:
    """Rows for expected, low and high, from index `first` on. NaN stays NaN.

    Each day continues the same weekday of the last complete week, at a fading share of that week's growth.
    The count so far is a floor.
    """
    reported = np.where(new[first:] >= 0, new[first:], np.nan)
    complete = np.r_[np.zeros(2 * WEEK), np.fmax(new[:first], 0)][-2 * WEEK :]
    before, last = complete[:WEEK], complete[WEEK:]
    growth = np.clip(np.log(last.sum() / before.sum()), -1, 1) if last.any() and before.any() else 0
    weeks, weekdays = np.divmod(np.arange(len(reported)), WEEK)
    level = last[weekdays] * np.exp(growth * np.cumsum(PERSISTENCE ** np.arange(1, len(weeks) + 1))[weeks])
    margin = np.exp(NINETY_PERCENT * WAVERING * np.sqrt(weeks + 1))
    expected = np.maximum(level, reported)
    return np.array([expected, np.maximum(level / margin, reported), expected * margin])
