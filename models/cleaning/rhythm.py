"""What the pattern of a series' rows says about each of them."""

import numpy as np

from models._periods import rows_by_week
from models.cleaning.published import Published
from models.cleaning.windows import WEEK, Flags, lagged, trailing, trailing_sum
from models.common import Floats

# A main report is this many times each of the days just before it, and has this many cases.
TOWERING, DAYS_BEFORE, LEAST_MAIN_REPORT = 5, 4, 50
# The other days are a trickle if this many main reports hold most cases of this many days.
MAIN_REPORTS, TRICKLE_DAYS = 3, 5 * WEEK + 1
# A count of a trickle is under this share of a main report.
TRICKLE_SHARE = 0.2


def weekly_rows(series: Published, hindsight: bool) -> Flags:
    """Rows that stand whole weeks apart, in a series where some stand one week apart."""
    return rows_by_week(~series.blank, hindsight)


def omits_zeros(series: Published) -> Flags:
    """So far the series has had rows on successive days, and never a row with 0."""
    successive = ~series.blank & ~lagged(series.blank, 1, True)
    zero = ~series.blank & (series.counts == 0) & ~series.excluded
    return np.logical_or.accumulate(successive) & ~np.logical_or.accumulate(zero)


def trickle(gains: Floats, hindsight: bool) -> Flags:
    """The small counts between main reports, as when one laboratory reports daily and the rest weekly."""
    before = lagged(trailing(np.maximum, gains, DAYS_BEFORE), 1)
    main = (gains >= np.maximum(TOWERING * before, LEAST_MAIN_REPORT)) & (before > 0)
    if not main.any():
        return main
    number, held = trailing_sum(main, TRICKLE_DAYS), trailing_sum(gains * main, TRICKLE_DAYS)
    age = np.arange(len(gains)) - np.argmax(gains > 0)
    # A young series cannot have had as many, and has no estimate yet that a mistake could spoil.
    steady = np.logical_and.accumulate((gains > 0) | (age < 0) | (age >= DAYS_BEFORE))
    enough = number >= np.where(steady, np.clip(age // (WEEK + 2), 1, MAIN_REPORTS), MAIN_REPORTS)
    size = np.where(enough & (2 * held > trailing_sum(gains, TRICKLE_DAYS)), held / np.maximum(number, 1), 0)
    if hindsight:
        size = np.maximum(size, np.where(age < WEEK, size[: np.argmax(gains > 0) + 3 * WEEK][-1], 0))
    return (gains > 0) & ~main & (gains < TRICKLE_SHARE * size)
