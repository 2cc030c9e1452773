"""What several calendars in one table tell of each other: a week's first day, its number, a day of report."""

from calendar import MONDAY
from collections.abc import Sequence
from contextlib import suppress
from itertools import permutations

import numpy as np
import pyarrow as pa

from models.common import Floats
from tasks.ingest.feeds.breakdown import is_personal
from tasks.ingest.feeds.own import headers
from tasks.ingest.feeds.own._layout.settings import having, period_titles
from tasks.ingest.reading import _hints as hints
from tasks.ingest.reading._languages import units_in
from tasks.ingest.reading._numbered import numbered_period
from tasks.ingest.reading._profile import Column, Profile
from tasks.ingest.reading._questions import Question
from tasks.ingest.reading._written import dates_in
from tasks.ingest.reading.columns import combinations
from tasks.ingest.reading.dates import as_date, read_dates
from tasks.ingest.reading.picking import setting
from tasks.ingest.reading.sheet import Indices, any_of, with_values
from tasks.ingest.reading.spellings import ORDERS, ranges, week_end
from tasks.options.reading import ReadingOptions
from warehouse.errors import InputError

_MOSTLY = 0.9
# So many dates do not fall on one weekday by chance.
_ENOUGH_WEEKS = 4
_LONGEST_DELAY_DAYS = 30


def days_of(column: Column, order: str | None = None) -> Floats:
    """By row, as well as they can be read, and NaN for the rest."""
    return _by_label(column, order)[column.codes]


def different_days(column: Column, order: str | None = None) -> Indices:
    """In order, and without those that cannot be read."""
    days = _by_label(column, order)
    return np.unique(days[~np.isnan(days)]).astype(np.int64)


def _by_label(column: Column, order: str | None) -> Floats:
    found = dates_in(column.labels)
    by_order = [
        np.array([dates.get(each) for dates in found], "datetime64[D]")
        for each in ([order] if order else ORDERS)
    ]
    numbers = [np.where(np.isnat(days), np.nan, days.astype(np.int64)) for days in by_order]
    return min(numbers, key=lambda days: (np.isnan(days).sum(), np.ptp(np.nan_to_num(days))))


def is_regular(column: Column) -> bool:
    """Whether its periods follow one another as a series' do."""
    if column.periods == "dates":
        steps = np.diff(different_days(column))
        return len(steps) >= _ENOUGH_WEEKS and np.isin(steps, (1, 7, 28, 29, 30, 31)).mean() >= _MOSTLY
    numbered = filter(None, map(numbered_period, column.labels))
    steps = np.diff(np.unique([100 * each.year + each.number for each in numbered]))
    is_code = hints.IDENTIFIER(column.title) or hints.PLACE(column.title) or hints.CASES(column.title)
    return len(steps) >= _ENOUGH_WEEKS and not is_code and ((steps == 1) | (steps > 47)).mean() >= _MOSTLY


def chosen_among(table: Profile, dates: Sequence[Column], options: ReadingOptions) -> Column:
    """The one that dates the events."""
    days = {column: days_of(column, options.date_order) for column in dates}
    most = max(np.mean(~np.isnan(each)) for each in days.values())
    filled = [column for column in dates if np.mean(~np.isnan(days[column])) >= _MOSTLY * most]
    if options.rows_are != "cases" and (span := _span(filled, options)):
        return span[1]
    first = filled[0]
    if all(np.mean(days[column] == days[first]) >= _MOSTLY * most for column in filled):
        return first
    if options.rows_are != "cases" and not _go_together(filled):  # The later dates are those of versions.
        return min(filled, key=lambda column: np.nanmean(days[column]))
    is_later = hints.ISSUED if options.rows_are else hints.REPORTED
    if len(events := [column for column in filled if not is_later(column.title)]) == 1:
        return events[0]
    choices = with_values({column.title: column.with_digits for column in dates})
    text = f"{table.sheet.name} has dates under {choices}."
    if options.rows_are == "cases" or first.size == 1:
        raise Question(f"{text} Name one with date_column.", trial={"date_column": first.title})
    raise Question(
        f"{text} Set {setting('date_column', first.title)} or name another.", {"date_column": first.title}
    )


def in_place_of_weeks(table: Profile, options: ReadingOptions) -> ReadingOptions:
    """Agencies number their weeks in many ways, so dates beside the numbers say more."""
    main = table.find(options.date_column)
    if not main or main.periods == "dates" or options.week_numbers or options.month_column:
        return options
    parts = list(filter(None, map(table.find, period_titles(options))))
    periods = len(combinations([part.cells.text for part in parts])[0])
    dates = [each for each in _other_dates(table, options) if _is_readable(each, options)]
    alike = [each for each in dates if _go_together([each, *parts], periods)]
    span = _span(alike, options)
    said = [each for each in alike if hints.START(each.title) or hints.END(each.title)]
    adds_up = options.rows_are or options.repeated_days == "sum"
    finer = [
        each for each in dates if each.size > 2 * periods and not (adds_up or hints.REPORTED(each.title))
    ]
    if better := next(iter([*span[::-1], *said, *finer]), None):
        table.sheet.account.inferred.add(better.title)
        return having(options, date_column=better.title, year_column=None)
    for column in alike:
        days = days_of(column, options.date_order)
        if _day_in_week(days, main, "mmwr") and not _day_in_week(days, main, "iso"):
            return having(options, week_numbers="mmwr")
    return options


def with_week_dates(table: Profile, options: ReadingOptions, are_totals: bool) -> ReadingOptions:
    """Whether weekly dates are first or last days: by the header, the other columns, or else the weekday."""
    main = table.find(options.date_column)
    if options.week_dates or not main or main.periods != "dates" or ranges(main.with_digits[0]):
        return options
    steps = np.diff(distinct := different_days(main, options.date_order))
    if not len(steps) or np.mean(steps % 7 == 0) < _MOSTLY or np.median(steps) > 14:
        return options
    is_start = hints.START(main.title) or any_of(headers.WEEK_STARTS)(main.title)
    is_end = hints.END(main.title)
    if is_start != is_end and (len(distinct) >= _ENOUGH_WEEKS or not options.rows_are):
        return having(options, week_dates="first" if is_start else "last")
    if told := _told_by_others(table, days_of(main, options.date_order), options):
        return having(options, week_dates=told)
    are_mondays = np.mean((distinct + as_date(0).weekday()) % 7 == MONDAY) >= _MOSTLY
    # A total, a sample and a report stand for the moment at which they were taken.
    is_moment = are_totals or hints.SAMPLED(main.title) or hints.REPORTED(main.title)
    is_moment = is_moment and "week" not in units_in(main.title)
    if are_mondays and len(distinct) >= _ENOUGH_WEEKS and not is_moment:
        table.sheet.notes.append(
            f"{table.sheet.name} is weekly, and its dates are Mondays, so each is taken as its week's first "
            'day. For last days, use week_dates = "last".'
        )
        return having(options, week_dates="first")
    return options


def with_report_dates(table: Profile, options: ReadingOptions) -> ReadingOptions:
    """Single cases that lack the day of their event need that of their report."""
    main = table.find(options.date_column)
    if options.rows_are != "cases" or options.report_date_column or not main or main.periods != "dates":
        return options
    days = days_of(main, options.date_order)
    if not np.isnan(days).any():
        return options
    others = _other_dates(table, options)
    # Among several, one that its header does not call so may be a day of discharge.
    fitting = (each for each in others if len(others) == 1 or hints.REPORTED(each.title))
    if not (
        report := next((each for each in fitting if _follows(days_of(each, options.date_order), days)), None)
    ):
        return options
    table.sheet.account.inferred.add(report.title)
    return having(options, report_date_column=report.title)


def _follows(reported: Floats, events: Floats) -> bool:
    delays = (reported - events)[~np.isnan(reported - events)]
    if not len(delays) or np.mean(~np.isnan(reported)) < _MOSTLY:
        return False
    return bool(np.mean(delays >= 0) >= _MOSTLY and np.median(delays) <= _LONGEST_DELAY_DAYS)


def _other_dates(table: Profile, options: ReadingOptions) -> list[Column]:
    is_taken = any_of(headers.mapped_titles(options))
    return [
        column
        for column in table.columns
        if column.periods == "dates" and not (is_taken(column.title) or is_personal(column.title))
        if not hints.BIRTH(column.title)
        and (not column.is_bare or len(column.with_digits[0]) == 8 or hints.DATE(column.title))
    ]


def _is_readable(column: Column, options: ReadingOptions) -> bool:
    with suppress(InputError):
        read_dates(column.cells, options)
        return True
    return False


def _go_together(columns: Sequence[Column], periods: int | None = None) -> bool:
    """Whether each value of one has its own value of the others, but for a few slips."""
    together = len(combinations([column.cells.text for column in columns])[0])
    return min(columns[0].size, periods or min(column.size for column in columns)) >= _MOSTLY * together


def _span(dates: Sequence[Column], options: ReadingOptions) -> tuple[Column, ...]:
    """The first and the last days of weeks or months, if two of these are."""
    for first, last in permutations(dates[:6], 2):
        length = days_of(last, options.date_order) - days_of(first, options.date_order) + 1
        if np.isin(length, (7, 28, 29, 30, 31)).mean() >= _MOSTLY:
            return first, last
    return ()


def _told_by_others(table: Profile, days: Floats, options: ReadingOptions) -> str | None:
    for other in _other_dates(table, options):
        apart = days_of(other, options.date_order) - days
        # A report may come six days after the week as well.
        if np.mean(np.abs(apart) == 6) >= _MOSTLY and not hints.REPORTED(other.title):
            return "first" if np.nanmedian(apart) > 0 else "last"
    for other in table.columns:
        is_week = other.periods == "numbered" or (
            other.ordinals is not None and "week" in units_in(other.title)
        )
        # Every Sunday ends an ISO week and begins an MMWR week, in some years of the same number.
        systems = ("mmwr", "iso") if hints.MMWR_WEEK(other.title) else ("iso", "mmwr")
        if is_week and (
            told := next(filter(None, (_day_in_week(days, other, each) for each in systems)), None)
        ):
            return told
    return None


def _day_in_week(days: Floats, weeks: Column, system: str) -> str | None:
    """Whether these are the first or the last days of the weeks that have these numbers."""
    rows = combinations([weeks.cells.text, pa.array(days)])[0]
    rows = rows[~np.isnan(days[rows])]
    ends = []
    for day, code in zip(days[rows].astype(int).tolist(), weeks.codes[rows].tolist(), strict=True):
        if weeks.periods or weeks.ordinals is None:
            texts = [weeks.labels[code]]
        else:
            texts = [f"{as_date(day).year + step}-{weeks.ordinals[code]}" for step in (-1, 0, 1)]
        found = [(end - as_date(day)).days for text in texts if (end := week_end(text, system))]
        ends.append(min(found, key=abs, default=-1))
    for which, distance in (("last", 0), ("first", 6)):
        if ends and np.mean(np.array(ends) == distance) >= _MOSTLY:
            return which
    return None
