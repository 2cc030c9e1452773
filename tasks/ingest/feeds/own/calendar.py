"""The day of each row of an analyst's file: its date, or the last day of its week."""

from calendar import SATURDAY
from collections.abc import Mapping
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from models._periods import Period, month_ends_of, period_of
from models.common import Floats
from tasks.ingest.feeds.own import headers
from tasks.ingest.feeds.own._written_periods import (
    calendar_column,
    is_readable,
    read_months,
    week_system,
    written_period,
)
from tasks.ingest.feeds.own.new_year import check_no_stray_week, note_if_week_one_is_mixed
from tasks.ingest.reading._questions import Question
from tasks.ingest.reading.columns import combinations
from tasks.ingest.reading.dates import as_date, check_range, distinct_days, read_dates, read_weeks
from tasks.ingest.reading.sheet import Cells, Indices, Sheet, any_of
from tasks.ingest.reading.spellings import ranges
from tasks.options.reading import WEEKDAYS, ReadingOptions
from warehouse.errors import InputError

_LONGEST_PERIOD_DAYS, _LONGEST_MONTH_DAYS = 14, 31
_SMALL_PART = 0.5
# A week at the turn of the year may be cut short.
_FEW_SHORT_WEEKS = 0.1
SEE_CHECK = "`gammawatch check` says why the other rows are left out."


def read_days(sheet: Sheet, options: ReadingOptions) -> tuple[Cells, Indices]:
    cells = calendar_column(sheet, options)
    period = written_period(cells, options)
    if period is Period.MONTH:
        sheet.account.settle(periods_are="months")
        return cells, read_months(cells)
    if period is Period.WEEK:
        return cells, read_weeks(cells, week_system(sheet, cells, options))
    days = read_dates(cells, options)
    if options.periods_are == "months":
        sheet.account.settle(periods_are="months")
        return cells, month_ends_of(days)
    if (texts := cells.texts()) and all(map(ranges, texts)):
        sheet.account.calendar = "ranges of dates"
        return cells, days
    return cells, _on_last_days(sheet, cells, days, options)


def _on_last_days(sheet: Sheet, cells: Cells, days: Indices, options: ReadingOptions) -> Indices:
    distinct = distinct_days(days)
    steps = np.diff(distinct).astype(int)
    is_start = any_of(headers.WEEK_STARTS + headers.PERIOD_STARTS)(cells.title)
    week_dates = options.week_dates or ("first" if is_start else None)
    # Single cases may well be weeks apart.
    if len(steps) > 2 and steps.min() > _LONGEST_PERIOD_DAYS and options.rows_are != "cases":
        apart = f"and the other dates are {steps.min()} days or more apart."
        if (
            len(np.unique(month_ends_of(distinct))) == len(distinct)
            and np.median(steps) <= _LONGEST_MONTH_DAYS
        ):
            error = cells.error(0, f'{apart} If each stands for its month, set periods_are = "months".')
            raise Question(str(error), {"periods_are": "months"})
        raise cells.error(0, f"{apart} Give days, weeks or months.")
    weekly = period_of(distinct) is Period.WEEK
    # No calendar in use starts its weeks on a Saturday.
    if (
        weekly
        and not week_dates
        and "end" not in cells.title.lower()
        and as_date(days[0]).weekday() != SATURDAY
    ):
        sheet.notes.append(
            f"{sheet.name} is weekly, and each date is taken as its week's last day. "
            'If not, set week_dates = "first".'
        )
    are_first = week_dates == "first" and (steps < 7).sum() <= _FEW_SHORT_WEEKS * len(steps)
    if weekly or are_first:
        sheet.account.settle(week_dates=week_dates or "last")
        sheet.account.calendar = f"the dates of their {week_dates or 'last'} days"
    return days + 6 if are_first else days


def checked_days(
    sheet: Sheet, values: Mapping[str, Floats], options: ReadingOptions
) -> tuple[Cells, Indices]:
    """`read_days`, for the rows that are used. Numbered weeks must bear their own year."""
    cells, days = read_days(sheet, options)
    if written_period(cells, options) is Period.WEEK:
        check_no_stray_week(cells, days, options)
        if (cases := values.get("new_cases", values.get("cases"))) is not None:
            note_if_week_one_is_mixed(sheet, days, cases)
    return cells.taken_for("date"), days


def dated_rows(sheet: Sheet, options: ReadingOptions) -> NDArray[np.bool_]:
    once, indices = calendar_column(sheet, options).once()
    return is_readable(once, options)[indices]


def since(sheet: Sheet, options: ReadingOptions) -> Sheet:
    if not options.from_date or not (dated := dated_rows(sheet, options)).any():
        return sheet
    early = dated.copy()
    early[dated] = read_days(sheet.keep(dated).on_trial(), options)[1] < np.datetime64(
        options.from_date
    ).astype(np.int64)
    if early.sum() == dated.sum():
        raise InputError(f"{sheet.name} has no row as late as from_date, {options.from_date}.")
    return sheet.keep(~early, "they are earlier than from_date")


def all_days(table: Sheet, picked_days: Indices, options: ReadingOptions) -> Indices:
    """With those of the rows that `where` left out, which show that reporting went on."""
    return np.union1d(
        distinct_days(picked_days), _days_in(table, options) if options.where else picked_days[:0]
    )


def note_if_few_days_are_used(table: Sheet, used_days: Indices, options: ReadingOptions) -> None:
    """A wrong column or `where` often leaves a few rows that look like a series."""
    if not table.account.left_out:
        return
    used, given = distinct_days(used_days), _days_in(table, options)
    if options.rolling_week in WEEKDAYS:
        given = given[np.isin(given % 7, used % 7)]
    if len(used) < _SMALL_PART * len(given):
        table.notes.append(
            f"{table.name} has {len(given):,} dates up to {as_date(given[-1])}, but only {len(used):,} of "
            f"them are used, from {as_date(used[0])} to {as_date(used[-1])}. {SEE_CHECK}"
        )


def _days_in(table: Sheet, options: ReadingOptions) -> Indices:
    """The days of all rows since `from_date`; none if those that are not needed cannot be read."""
    with suppress(InputError):
        table = table.on_trial()
        one_each = np.zeros(table.height, bool)
        one_each[combinations([calendar_column(table, options).text])[0]] = True
        table = since(table.keep(one_each), options)
        cells, days = read_days(table.keep(dated_rows(table, options)), options)
        check_range(cells, days, options)
        return distinct_days(days)
    return np.zeros(0, np.int64)
