"""The day of each row of an analyst's file: its date, or the last day of its week."""

import re
from calendar import SATURDAY
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from models._periods import Period, period_of
from models.common import Floats
from tasks.ingest.feeds.breakdown import is_personal
from tasks.ingest.feeds.own import headers
from tasks.ingest.feeds.own.new_year import check_no_stray_week, note_if_week_one_is_mixed
from tasks.ingest.feeds.own.places import place_names
from tasks.ingest.feeds.own.seasons import first_year, years_of
from tasks.ingest.reading.columns import combinations
from tasks.ingest.reading.dates import as_date, check_range, distinct_days, joined, read_dates, read_weeks
from tasks.ingest.reading.picking import setting
from tasks.ingest.reading.sheet import Cells, Indices, Sheet, any_of, fold, quoted, with_values
from tasks.ingest.reading.spellings import is_week, ranges, readings, week_end
from tasks.ingest.regions import gazetteer
from tasks.options.reading import WEEKDAYS, ReadingOptions
from warehouse.errors import InputError

_is_week = any_of(headers.WEEKS)
_LONGEST_PERIOD_DAYS = 14
_FIRST_ROWS = 200
_NO_MONTH = re.compile(r"(?i)w|(?<!\d)(1[3-9]|[2-5]\d)([.,]0)?$")
_SMALL_PART = 0.5
SEE_CHECK = "`gammawatch check` says why the other rows are left out."


def read_days(sheet: Sheet, options: ReadingOptions) -> tuple[Cells, Indices]:
    cells = _calendar_column(sheet, options)
    texts = cells.texts()
    if _holds_weeks(cells, texts, options):
        _check_no_months(cells, texts)
        system = _week_system(sheet, cells, options)
        sheet.account.settle(week_numbers=system)
        sheet.account.calendar = f"{system.upper()} weeks"
        return cells, read_weeks(cells, system)
    days = read_dates(cells, options)
    if texts and all(map(ranges, texts)):
        sheet.account.calendar = "ranges of dates"
        return cells, days
    distinct = distinct_days(days)
    steps = np.diff(distinct).astype(int)
    week_dates = options.week_dates or (
        "first" if any_of(headers.WEEK_STARTS + headers.PERIOD_STARTS)(cells.title) else None
    )
    # Single cases may well be weeks apart, but do not all fall on a month's first day.
    is_list = options.rows_are == "cases"
    are_far_apart = len(steps) > 2 and steps.min() > _LONGEST_PERIOD_DAYS
    if are_far_apart and (not is_list or all(as_date(day).day == 1 for day in distinct)):
        raise cells.error(0, f"and the other dates are {steps.min()} days or more apart. Give days or weeks.")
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
    are_first = week_dates == "first" and not (steps < 7).any()
    if weekly or are_first:
        sheet.account.settle(week_dates=week_dates or "last")
        sheet.account.calendar = f"the dates of their {week_dates or 'last'} days"
    return cells, days + 6 if are_first else days


def checked_days(
    sheet: Sheet, values: Mapping[str, Floats], options: ReadingOptions
) -> tuple[Cells, Indices]:
    """`read_days`, for the rows that are used. Numbered weeks must bear their own year."""
    cells, days = read_days(sheet, options)
    if _holds_weeks(cells, cells.texts(), options):
        check_no_stray_week(cells, days, options)
        if (cases := values.get("new_cases", values.get("cases"))) is not None:
            note_if_week_one_is_mixed(sheet, days, cases)
    return cells.taken_for("date"), days


def dated_rows(sheet: Sheet, options: ReadingOptions) -> NDArray[np.bool_]:
    once, indices = _calendar_column(sheet, options).once()
    is_dated = [bool(readings(text)) or is_week(text) for text in once.texts()]
    return np.array(is_dated, bool)[indices]


def dated_cases(sheet: Sheet, options: ReadingOptions) -> NDArray[np.bool_]:
    """A single case's day is often unknown. One that is mistyped is still refused later."""
    once, indices = _calendar_column(sheet, options).once()
    dated = np.array([any(map(str.isdigit, text)) for text in once.texts()], bool)[indices]
    if not dated.any():
        raise InputError(
            f"{sheet.name} has no date under {quoted(once.title)}. Name the dates with date_column."
        )
    if not dated.all():
        sheet.notes.append(
            f"{sheet.name}: {(~dated).sum():,} cases have no {quoted(once.title)} and are left out."
        )
    return dated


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


def are_years(texts: Sequence[str]) -> bool:
    """Or seasons."""
    found = [bool(re.fullmatch(r"(19|20)\d\d([.,]0)?", text) or first_year(text)) for text in texts if text]
    return 2 * sum(found) > len(found)


def _days_in(table: Sheet, options: ReadingOptions) -> Indices:
    """The days of all rows since `from_date`; none if those that are not needed cannot be read."""
    with suppress(InputError):
        table = table.on_trial()
        one_each = np.zeros(table.height, bool)
        one_each[combinations([_calendar_column(table, options).text])[0]] = True
        table = since(table.keep(one_each), options)
        cells, days = read_days(table.keep(dated_rows(table, options)), options)
        check_range(cells, days, options)
        return distinct_days(days)
    return np.zeros(0, np.int64)


def _calendar_column(sheet: Sheet, options: ReadingOptions) -> Cells:
    cells = headers.column(sheet, options, "date_column", headers.DATES + headers.WEEKS)
    cells = cells or sheet.find(*headers.CALENDARS)
    if not cells:
        raise no_dates(sheet)
    first = next((text for text in cells.text[:_FIRST_ROWS].to_pylist() if re.search(r"\d", text)), "")
    if not re.fullmatch(r"\D{0,10}\d\d?([.,]0)?", first):
        return cells
    years, months = headers.column(sheet, options, "year_column", ()), sheet.find("month")
    years = years or sheet.find(*headers.YEARS)
    if not years and (seasons := sheet.find(*headers.SEASONS)) and any(map(first_year, seasons.texts())):
        years = seasons
    says_week = _is_week(cells.title) or options.week_numbers
    if years and months and months.title != cells.title and not says_week:
        return joined(years.taken_for("year"), months.taken_for("month"), cells)
    if years and (says_week or options.year_column):
        if not says_week and not any(map(_NO_MONTH.search, cells.texts())):
            raise cells.error(
                0, "may be a month. Give days or weeks, and for weeks up to 12 use week_numbers."
            )
        return joined(years_of(years.taken_for("year"), cells, options), cells)
    if says_week:
        advice = _advice(sheet, "year_column", "Years", are_years)
        raise sheet.lacks(
            f"column of years that we recognise beside the weeks of {quoted(cells.title)}", advice
        )
    return cells


def no_dates(sheet: Sheet) -> InputError:
    def are_dates(texts: Sequence[str]) -> bool:
        # A bare number may be a spreadsheet's day or a week, but is more likely a count.
        found = [(readings(text) or is_week(text)) and not text.isdigit() for text in texts if text]
        return 2 * sum(map(bool, found)) > len(found) and not any(map(first_year, texts[:2]))

    advice = _advice(sheet, "date_column", "Dates or weeks", are_dates)
    if long := sheet.find("month", *headers.YEARS):
        advice = f"Rows by {quoted(long.title)} are not read: give days or weeks. {advice}"
    return sheet.lacks("column of dates or weeks that we recognise", advice)


def _advice(sheet: Sheet, name: str, what: str, fits: Callable[[Sequence[str]], bool]) -> str:
    """The setting, if the values of just one column fit it."""
    whole = sheet.whole()
    texts = {
        title: whole.cells(title, text[:_FIRST_ROWS]).texts()
        for title, text in whole.columns
        if not is_personal(title)
    }
    found = {title: each for title, each in texts.items() if fits(each)}
    if len(found) == 1:
        return f"{what} stand under {with_values(found)}. Set {setting(name, min(found))}."
    return (
        f"{what} stand under {with_values(found)}. Name one with {name}."
        if found
        else f"Name it with {name}."
    )


def _holds_weeks(cells: Cells, texts: list[str], options: ReadingOptions) -> bool:
    """2024-05 could be a month: it takes a W, a number past 12, the header or a setting to say week."""
    if not texts or readings(texts[0]):
        return False
    if _is_week(cells.title) or options.week_numbers or options.year_column:
        return True
    return any(is_week(text) and _NO_MONTH.search(text) for text in texts)


def _check_no_months(cells: Cells, texts: list[str]) -> None:
    """Beside 2024-W05, a 2024-05 is more likely May."""
    months = [text for text in texts if re.fullmatch(r"\d{4}\W(0[1-9]|1[0-2])", text)]
    if months and any("w" in text.lower() for text in texts):
        raise cells.error(
            cells.first(months[0]), "may be a month, since the weeks have a W. Give days or weeks."
        )


def _week_system(sheet: Sheet, cells: Cells, options: ReadingOptions) -> str:
    if options.week_numbers:
        return options.week_numbers
    texts = cells.texts()
    if (foreign := [text for text in texts if not week_end(text, "iso")]) and all(
        week_end(text, "mmwr") for text in texts
    ):
        sheet.notes.append(
            f"{sheet.name}: {quoted(foreign[0])} is no ISO week, so all are read as MMWR weeks, "
            "which end on Saturday."
        )
        return "mmwr"
    if any_of(headers.EPI_WEEKS)(cells.title) or (
        fold(cells.title) == "week" and _is_of_the_us(sheet, options)
    ):
        sheet.notes.append(
            f"{sheet.name}: {quoted(cells.title)} is read as ISO weeks. "
            'If they end on Saturday, set week_numbers = "mmwr".'
        )
    return "mmwr" if any_of(headers.MMWR_WEEKS)(cells.title) else "iso"


def _is_of_the_us(sheet: Sheet, options: ReadingOptions) -> bool:
    home = gazetteer.country(options.within_country or "") or gazetteer.home_of(place_names(sheet, options))
    return home is not None and home.region == "USA"
