"""Week numbers that were given the calendar year, which moves the days around New Year by a year.

29 December 2025 lies in week 1 of 2026. Written as 2025 and 1, its cases land in the January before.
"""

from datetime import date

import numpy as np

from models.common import Floats
from tasks.ingest.reading._questions import Question
from tasks.ingest.reading.dates import as_date, distinct_days
from tasks.ingest.reading.sheet import Cells, Indices, Sheet
from tasks.options.reading import ReadingOptions

_ALONE_DAYS = 8 * 7
_STANDARD_DEVIATIONS = 3
_MEND = "Give each week its own year, as ISOYEAR or %G does"


def check_no_stray_week(cells: Cells, days: Indices, options: ReadingOptions) -> None:
    """A week at New Year that stands alone, a year from one that lies in two years, is a part of that."""
    weeks = distinct_days(days)
    if options.keep_stray_weeks or len(weeks) < 3:
        return
    first, last = int(weeks[0]), int(weeks[-1])
    strays: dict[int, tuple[int, tuple[int, ...], str]] = {}
    if weeks[1] - first > _ALONE_DAYS and _is_week_one(first):
        home = _same_week(first, years=1)
        strays[first] = (home, (home - 7, home - 14), "last days of December")
    if last - weeks[-2] > _ALONE_DAYS and _is_week_one(last + 7):
        home = _same_week(last + 7, years=-1) - 7
        strays[last] = (home, (home + 7,) if home not in weeks else (home - 7,), "first days of January")
    for stray, (home, neighbours, part) in strays.items():
        if _days_in_december(home) and np.isin(neighbours, weeks).all():
            error = cells.error(
                int((days == stray).argmax()),
                f"stands alone, a year from the week to {as_date(home)}. It seems to hold that week's "
                f"{part} under their calendar year. {_MEND}. If the row is right, use keep_stray_weeks.",
            )
            raise Question(str(error), trial={"keep_stray_weeks": True})


def note_if_week_one_is_mixed(sheet: Sheet, days: Indices, new_cases: Floats) -> None:
    """In a longer file those days join the last week 1, which then has what this one lacks."""
    weeks = distinct_days(days)
    sums = np.bincount(np.searchsorted(weeks, days), np.nan_to_num(new_cases))
    cases = dict(zip(weeks.tolist(), sums.tolist(), strict=True))
    for week in filter(_is_week_one, cases):
        earlier = _same_week(week, years=-1)
        around, before = (
            [cases[day] for day in (one - 7, one + 7) if day in cases] for one in (week, earlier)
        )
        if not (around and before and earlier in cases):
            continue
        moved = float(np.mean(around)) * _days_in_december(week) / 7
        lack, surplus = np.mean(around) - cases[week], cases[earlier] - max(before)
        # The earlier week has lost December days of its own, so its surplus is the smaller.
        noise = _STANDARD_DEVIATIONS * np.sqrt(abs(cases[earlier]))
        if moved and lack > max(moved / 2, noise) and surplus > max(moved / 4, noise):
            sheet.notes.append(
                f"{sheet.name}: the week to {as_date(week)} lacks about {lack:,.0f} cases, and week 1 of the "
                f"year before has {surplus:,.0f} too many. Do the last days of December bear the calendar "
                f"year? {_MEND}."
            )


def _is_week_one(last_day: int) -> bool:
    day = as_date(last_day)
    return day.month == 1 and 4 <= day.day <= 10


def _same_week(week_one: int, years: int) -> int:
    """The last day of week 1 in another year."""
    fourth = (date(as_date(week_one).year + years, 1, 4) - as_date(0)).days
    return fourth + (week_one - fourth) % 7


def _days_in_december(last_day: int) -> int:
    """0 unless the week lies in two years."""
    day = as_date(last_day)
    return max(7 - day.day, 0) if day.month == 1 else 0
