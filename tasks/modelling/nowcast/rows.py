"""A region's nowcast: placing it on the series, reading it by day, and its rows in `nowcasts`."""

from dataclasses import replace
from datetime import date

import numpy as np

from models.cleaning.windows import WEEK, Days, Flags, trailing_sum
from models.common import Floats
from models.signal.trend import NINETY_PERCENT
from models.signal.truncation import RightTruncation
from tasks.modelling.nowcast.versions import SETTLED_DAYS
from tasks.modelling.series import Nowcast, Observed
from warehouse.arrow import Rows

# A week is called a nowcast if it was moved by more than this share.
NOTICEABLE = 0.005


def newest_days(observed: Observed, last_date: date, count: int) -> Days:
    """The indices of the source's last days. Under --until some lie beyond the series."""
    last = int((np.datetime64(last_date) - observed.start).astype(int))
    return np.arange(last - count, last) + 1


def uncorrected(observed: Observed) -> Flags:
    """By day. An analyst's correction is final."""
    days = [each.date for each in observed.corrections if each.measure == "cases"]
    return ~np.isin(observed.dates, np.array(days, dtype="datetime64[D]"))


def with_nowcast(
    observed: Observed, days: Days, counts: Floats, basis: str, is_guess: Flags | bool = False
) -> Observed:
    """`counts` has rows for reported, expected, low and high."""
    kept = (days >= 0) & (days < len(observed.new_cases))
    kept[kept] = uncorrected(observed)[days[kept]]
    if not kept.any():
        return observed
    reported, expected, low, high = counts[:, kept]
    return replace(
        observed, nowcast=Nowcast(days[kept], reported, expected, low, high, basis, (is_guess & kept)[kept])
    )


def under_ceiling(observed: Observed, ceiling: float | None) -> Observed:
    """A percentage is never expected above 100, however much its reports tend to rise."""
    if ceiling is None:
        return observed
    if nowcast := observed.nowcast:
        expected, low, high = np.minimum([nowcast.expected, nowcast.low, nowcast.high], ceiling)
        nowcast = replace(nowcast, expected=expected, low=low, high=high)
    return replace(observed, nowcast=nowcast, rate_ceiling=ceiling)


def guessed(observed: Observed) -> Flags:
    """The days whose expected count is no evidence."""
    days, nowcast = np.zeros(len(observed.new_cases), dtype=bool), observed.nowcast
    if nowcast:
        days[nowcast.days] = nowcast.guessed
    return days


def short_of_coverage(observed: Observed) -> Flags:
    days, nowcast = np.zeros(len(observed.new_cases), dtype=bool), observed.nowcast
    if nowcast:
        days[nowcast.days], days[nowcast.unusable] = nowcast.scaled, True
    return days


def truncation(observed: Observed) -> RightTruncation | None:
    if not (nowcast := observed.nowcast):
        return None
    deviation = np.zeros(len(observed.new_cases))
    deviation[nowcast.days] = (nowcast.high - nowcast.low) / (2 * NINETY_PERCENT)
    return RightTruncation(deviation, guessed(observed))


def late_in_week(observed: Observed) -> Floats:
    """By day, what the nowcast added to the last 7 days."""
    return trailing_sum(np.nan_to_num(observed.completed().new_cases - observed.new_cases), WEEK)


def is_nowcast(observed: Observed) -> Flags:
    if not observed.nowcast:
        return np.zeros(len(observed.new_cases), dtype=bool)
    return np.abs(late_in_week(observed)) > NOTICEABLE * trailing_sum(np.fmax(observed.new_cases, 0), WEEK)


def tables(observed: Observed) -> dict[str, Rows]:
    if not (nowcast := observed.nowcast):
        return {}
    rows = {
        "date": observed.start + nowcast.days,
        "reported": nowcast.reported,
        "expected": nowcast.expected,
        "expected_low": nowcast.low,
        "expected_high": nowcast.high,
        "completeness": nowcast.reported / np.where(nowcast.expected > 0, nowcast.expected, np.nan),
        "basis": np.where(short_of_coverage(observed)[nowcast.days], "coverage", nowcast.basis).astype(
            object
        ),
    }
    # An older fall in coverage is no longer filling in.
    newest = (rows["basis"] != "coverage") | (nowcast.days >= len(observed.new_cases) - SETTLED_DAYS)
    return {"nowcasts": {name: column[newest] for name, column in rows.items()}}
