"""Whether a series goes by days, weeks or months. Every rule on that stands here.

Days are whole numbers: indices into a series, or days since 1970 where months matter.
"""

from enum import StrEnum

import numpy as np

from models.cleaning.windows import WEEK, Days, Flags, lagged, mostly, trailing_sum
from models.common import Floats

# A weekly report may come a little early or late, or stand for two weeks.
SHORTEST_WEEK, LONGEST_WEEK = 5, 2 * WEEK
SHORTEST_MONTH, _LONGEST_MONTH = 28, 5 * WEEK
# A weekly rhythm is remembered for this many gaps between rows.
RHYTHM_ROWS = 8
# Of those, this share makes a series weekly today.
_MOST_GAPS = 0.75


class Period(StrEnum):
    DAY = "day"
    WEEK = "week"
    MONTH = "month"


def period_of(days: Days, places: Days | None = None) -> Period:
    """Of a table's dates. With `places`, by which the rows are sorted, each may have a weekday of its own."""
    if places is None:
        days = np.flatnonzero(np.bincount(days - days.min())) + days.min() if len(days) else days
        places = np.zeros(len(days), np.intp)
    gaps = np.diff(days)[np.diff(places) == 0]
    if not len(gaps):
        return Period.DAY
    if weeks_apart(gaps).all():
        return Period.WEEK
    return Period.MONTH if gaps.min() >= SHORTEST_MONTH and monthly_rows(days, places).all() else Period.DAY


def opening_period(days: Days) -> Period:
    """What a series' first row covers, by the rows that follow it."""
    gaps = np.diff(days[: RHYTHM_ROWS + 1])
    return Period.WEEK if weeks_apart(gaps).all() and (gaps == WEEK).any() else Period.DAY


def present_period(rows: Days, with_cases: Days) -> Period:
    """That of a series' newest reports, be they rows of their own or counts among zeros."""
    if by_month(rows):
        return Period.MONTH
    for days in (rows, with_cases):
        gaps = np.diff(days[-RHYTHM_ROWS - 1 :])
        if len(gaps) > 1 and weeks_apart(gaps).mean() >= _MOST_GAPS:
            return Period.WEEK
    return Period.DAY


def by_month(days: Days) -> bool:
    """Of a stored series, whose months stand on their last days."""
    days = days.astype(np.int64)
    return len(days) > 1 and bool((days == month_ends_of(days)).all())


def weeks_apart(gaps: Days) -> Flags:
    return gaps % WEEK == 0


def covers_a_week(span: Days) -> Flags:
    """Whether a report of so many days is read as a week's, whatever the series' rhythm."""
    return span >= SHORTEST_WEEK


def rows_by_week(has_row: Flags, hindsight: bool) -> Flags:
    """By day: rows that stand whole weeks apart, in a series where some stand one week apart."""
    rows = np.flatnonzero(has_row)
    gaps = np.diff(rows, prepend=-1)
    whole, a_week = weeks_apart(gaps), gaps == WEEK
    rhythm = trailing_sum(a_week, RHYTHM_ROWS) > 0
    if hindsight:
        rhythm |= trailing_sum(a_week[::-1], RHYTHM_ROWS)[::-1] > 0
    weekly = np.zeros(len(has_row), dtype=bool)
    weekly[rows] = whole & rhythm & (lagged(whole, 1, True) | (np.arange(len(rows)) == 1))
    return weekly


def counts_by_week(gaps: Days, is_large: Flags, hindsight: bool) -> Flags:
    """By report: they keep to one weekday for three gaps in a row, or two if too large for chance."""
    whole = weeks_apart(gaps)
    whole[0] = False
    twice = whole & lagged(whole, 1)
    weekly = twice & (lagged(twice, 1) | is_large)
    if hindsight:
        # The reports that established the rhythm were weekly too.
        for _ in range(3):
            weekly[:-1] |= weekly[1:] & whole[1:]
    return weekly


def rates_by_week(gaps: Days) -> Flags:
    """By report. A rate never piles up, so its gaps alone tell."""
    long = covers_a_week(gaps)
    return mostly(long, long[0])


def in_weekly_series(spans: Days, opens_weekly: bool) -> Flags:
    """By report, once the days that each covers are settled. One odd report changes nothing."""
    return mostly(covers_a_week(spans) & (spans <= LONGEST_WEEK), opens_weekly)


def monthly_rows(days: Days, places: Days) -> Flags:
    """By row, sorted by place and day: three in turn are months apart, on a 1st, 15th or last day."""
    apart = (np.diff(days) >= SHORTEST_MONTH) & (np.diff(places) == 0)
    before = np.flatnonzero(apart)
    kind = _day_of_month(days[before])
    apart[before] = (kind == _day_of_month(days[before + 1])) & np.isin(kind, (1, 15, -1))
    # Two dates are enough where they are all that a place has.
    alone = np.bincount(places)[places[before]] == 2
    runs = apart & (np.r_[False, apart[:-1]] | np.r_[apart[1:], False])[: len(apart)]
    runs[before[alone]] = apart[before[alone]]
    return np.r_[runs, False] | np.r_[False, runs] | _never_oftener(days, places, before)[places]


def month_ends_of(days: Days) -> Days:
    months = days.astype("datetime64[D]").astype("datetime64[M]")
    return (months + 1).astype("datetime64[D]").astype(np.int64) - 1


def whole_weeks(daily: Floats | Flags) -> Floats:
    """The 7-day sums that end on the last day, oldest first. A week with a NaN is NaN."""
    return daily[len(daily) % WEEK :].reshape(-1, WEEK).sum(axis=1)


def _never_oftener(days: Days, places: Days, before_gaps: Days) -> Flags:
    """For each place, whether all of its dates are about a month or a year apart, on whatever day."""
    gaps = days[before_gaps + 1] - days[before_gaps]
    periodic = (gaps <= _LONGEST_MONTH) | ((gaps >= 52 * WEEK) & (gaps <= 53 * WEEK))
    steps = np.bincount(places) - 1
    return (steps >= 3) & (np.bincount(places[before_gaps], periodic, len(steps)) == steps)


def _day_of_month(days: Days) -> Days:
    """The last one is -1."""
    dates = days.astype("datetime64[D]")
    months = dates.astype("datetime64[M]")
    is_last = (days + 1).astype("datetime64[D]").astype("datetime64[M]") != months
    return np.where(is_last, -1, (dates - months).astype(np.int64) + 1)
