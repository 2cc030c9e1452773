"""Which column, or which two or three together, give each row's period."""

from tasks.ingest.feeds.breakdown import is_personal
from tasks.ingest.feeds.own import headers
from tasks.ingest.feeds.own._layout import second_dates
from tasks.ingest.feeds.own._layout.settings import having
from tasks.ingest.feeds.own._layout.split_period import finest_part, is_part, months_beside, years_beside
from tasks.ingest.reading import _hints as hints
from tasks.ingest.reading._languages import units_in
from tasks.ingest.reading._profile import Column, Profile
from tasks.ingest.reading.sheet import any_of, quoted
from tasks.options.reading import ReadingOptions
from warehouse.errors import InputError

_MOSTLY = 0.8


def with_period(table: Profile, options: ReadingOptions) -> ReadingOptions:
    """With `date_column`, and the columns of years and months if it needs them."""
    sheet = table.sheet
    if named := table.find(options.date_column):
        return _completed(table, named, options)
    cells = headers.column(sheet, options, "date_column", headers.DATES + headers.WEEKS)
    is_taken = any_of(headers.mapped_titles(options))
    cells = cells or sheet.find(*(title for title in headers.CALENDARS if not is_taken(title)))
    usual = table.of(cells) if cells else None
    if usual and not sheet.height:
        return _completed(table, usual, options)
    if usual and _serves(table, usual, options):
        return second_dates.in_place_of_weeks(table, _completed(table, usual, options))
    if not (found := _by_values(table, options)):
        if not usual:
            raise _no_period(table)
        return _completed(table, usual, options)  # Reading it says what is wrong.
    sheet.account.inferred.add(found.title)
    return second_dates.in_place_of_weeks(table, _completed(table, found, options))


def tells_of_periods(column: Column) -> bool:
    """Whether it is a calendar or a part of one, and so no measure and no place."""
    if column.periods:
        return not _is_doubtful(column) or second_dates.is_regular(column)
    return is_part(column)


def _serves(table: Profile, usual: Column, options: ReadingOptions) -> bool:
    """A usual header may stand over the day of the export, or over weeks that are counted from the first."""
    if not usual.periods:
        return usual.ordinals is not None and years_beside(table, usual, options) is not None
    if usual.size > 1:
        return True
    rivals = [each for each in _calendars(table, options) if each.size > 1]
    return not any(hints.REPORTED(usual.title) or not hints.REPORTED(each.title) for each in rivals)


def _completed(table: Profile, column: Column, options: ReadingOptions) -> ReadingOptions:
    options = having(options, date_column=column.title)
    if column.periods or column.ordinals is None:
        return options
    if not (years := years_beside(table, column, options)):
        raise table.sheet.lacks(f"column of years beside {quoted(column.title)}", "Name it with year_column.")
    if not options.year_column and not any_of(headers.YEARS + headers.SEASONS)(years.title):
        table.sheet.account.inferred.add(years.title)
    options = having(options, year_column=years.title)
    if options.month_column or options.week_numbers or options.periods_are:
        return options
    months = months_beside(table, column, years, options)
    return having(options, month_column=months and months.title)


def _by_values(table: Profile, options: ReadingOptions) -> Column | None:
    """Dates go before numbered weeks or months, unless those are finer or the dates are a report's."""
    calendars = _calendars(table, options)
    varying = [each for each in calendars if each.size > 1] or calendars
    dates = [each for each in varying if each.periods == "dates"]
    numbered = [each for each in varying if each.periods != "dates" and not _is_doubtful(each)]
    finest = max(numbered, key=lambda each: each.size, default=None) or finest_part(table, options)
    of_events = [each for each in dates if not hints.REPORTED(each.title) and not _is_doubtful(each)]
    if finest and not any(each.size >= _MOSTLY * finest.size for each in of_events):
        return finest
    if dates:
        return second_dates.chosen_among(table, [e for e in dates if not _is_doubtful(e)] or dates, options)
    return max(varying, key=lambda each: each.size, default=None)


def _calendars(table: Profile, options: ReadingOptions) -> list[Column]:
    is_taken = any_of(headers.mapped_titles(options))
    return [
        column
        for column in table.columns
        if column.periods and not (is_taken(column.title) or is_personal(column.title))
        if not hints.BIRTH(column.title) and tells_of_periods(column)
    ]


def _is_doubtful(column: Column) -> bool:
    """A bare number may be a spreadsheet's day or a week, or as well a count or a code."""
    is_plain_date = column.periods == "dates" and all(len(each) == 8 for each in column.with_digits)
    return column.is_bare and not (is_plain_date or hints.DATE(column.title) or units_in(column.title))


def _no_period(table: Profile) -> InputError:
    if table.columns and not table.whole.height:
        return InputError(f"{table.sheet.name} has a header but no counts.")
    years = [column.title for column in table.columns if column.years and tells_of_periods(column)]
    advice = f"Rows by {quoted(years[0])} alone are not read: give days, weeks or months. " if years else ""
    return table.sheet.lacks("column of dates, weeks or months", f"{advice}Name it with date_column.")
