"""Two ways in which counts rise while the epidemic does not."""

import numpy as np

from models.cleaning.windows import WEEK, Flags, lagged, trailing, trailing_sum
from models.common import Floats
from models.signal.known import Known
from models.signal.probability import compared_day, is_weekly

# A rise or a dip is at least this share of the count, and this many standard deviations.
LEAST_CHANGE = 0.1
BEYOND_CHANCE = 3.0
# A dip is remembered for this long.
DIP_WEEKS = 4


def beyond_one_report(counts: Known) -> Flags:
    """The rise over one week or two is more than chance, even without the report that adds most to it."""
    rising = np.zeros(len(counts.daily), dtype=bool)
    for days in (WEEK, 2 * WEEK):
        gain = (counts.daily - lagged(counts.daily, days)) * np.minimum(counts.spans, days)
        total = trailing_sum(counts.daily, days)
        rising |= _exceeds(
            total - np.maximum(trailing(np.maximum, gain, days), 0), lagged(total, days), counts.rate
        )
    earlier = compared_day(counts)
    return rising | (is_weekly(counts) & _exceeds(counts.week, counts.week[earlier], counts.rate)[earlier])


def rebounding(counts: Known, noise: Floats) -> Flags:
    """Counts dipped abruptly, as on a holiday, and the weeks since have done no more than make up for it."""
    dipped = trailing_sum(_dips(counts, noise), WEEK) > 0
    rebound = np.zeros(len(dipped), dtype=bool)
    since = np.zeros(len(dipped))
    for weeks in range(1, DIP_WEEKS + 1):
        since += lagged(counts.week, WEEK * (weeks - 1))
        margin = LEAST_CHANGE + 2 * weeks * lagged(noise, WEEK * weeks)
        made_up = since > (weeks + margin) * lagged(counts.week, WEEK * weeks)
        rebound |= lagged(dipped, WEEK * (weeks - 1)) & ~made_up
    return rebound


def _dips(counts: Known, noise: Floats) -> Flags:
    """One day or three fall well short of the same weekdays in both weeks before, after any decline."""
    week = counts.week + (1e-9 if counts.rate else 1)
    decline = np.minimum(lagged(week / lagged(week, WEEK, 1), 1), 1)
    expected = decline * np.minimum(lagged(counts.daily, WEEK), decline * lagged(counts.daily, 2 * WEEK))
    dips = np.zeros(len(expected), dtype=bool)
    for days in (1, 3):
        deviation = lagged(noise, WEEK) * np.sqrt(2 * WEEK / np.clip(counts.spans, days, WEEK))
        share = np.minimum(1 - LEAST_CHANGE, np.exp(-BEYOND_CHANCE * deviation))
        dips |= trailing_sum(counts.daily, days) < share * trailing_sum(expected, days)
    return dips


def _exceeds(now: Floats, before: Floats, rate: bool) -> Flags:
    poisson = 0 if rate else np.sqrt(np.maximum(now, 0) + before)
    return now - before > np.maximum(BEYOND_CHANCE * poisson, LEAST_CHANGE * before)
