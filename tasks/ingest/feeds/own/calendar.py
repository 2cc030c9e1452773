"""The day of each row of an analyst's file: its date, or the last day of its week."""

import re
from calendar import SATURDAY
from contextlib import suppress
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from tasks.ingest.feeds.own import headers
from tasks.ingest.feeds.own.places import place_names
from tasks.ingest.reading.dates import as_date, check_range, distinct_days, joined, read_dates, read_weeks
from tasks.ingest.reading.sheet import Cells, Indices, Sheet, any_of, fold, quoted
from tasks.ingest.reading.spellings import readings, week_end
from tasks.ingest.regions import gazetteer
from tasks.options.reading import ReadingOptions
from warehouse.errors import InputError

_is_week = any_of(headers.WEEKS)
_LONGEST_PERIOD_DAYS = 14


def read_days(sheet: Sheet, options: ReadingOptions) -> tuple[Cells, Indices]:
    cells = _calendar_column(sheet, options)
    texts = cells.texts()
    if _holds_weeks(cells, texts, options):
        _check_no_months(cells, texts)
        return cells, read_weeks(cells, _week_system(sheet, cells, options))
    days = read_dates(cells, options)
    steps = np.diff(distinct_days(days)).astype(int)
    week_dates = options.week_dates or (
        "first" if any_of(headers.WEEK_STARTS + headers.PERIOD_STARTS)(cells.title) else None
    )
    # Single cases may well be weeks apart, but do not all fall on a month's first day.
    is_list = options.rows_are == "cases"
    are_far_apart = len(steps) > 2 and steps.min() > _LONGEST_PERIOD_DAYS
    if are_far_apart and (not is_list or all(as_date(day).day == 1 for day in distinct_days(days))):
        raise cells.error(0, f"and the other dates are {steps.min()} days or more apart. Give days or weeks.")
    weekly = len(steps) > 0 and not (steps % 7).any()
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
    return cells, days + 6 if week_dates == "first" and not (steps < 7).any() else days


def dated_rows(sheet: Sheet, options: ReadingOptions) -> NDArray[np.bool_]:
    once, indices = _calendar_column(sheet, options).once()
    is_dated = [
        bool(readings(text) or week_end(text, "iso") or week_end(text, "mmwr")) for text in once.texts()
    ]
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
    early[dated] = read_days(sheet.keep(dated), options)[1] < np.datetime64(options.from_date).astype(
        np.int64
    )
    if early.sum() == dated.sum():
        raise InputError(f"{sheet.name} has no row as late as from_date, {options.from_date}.")
    return sheet.keep(~early)


def all_days(table: Sheet, picked_days: Indices, options: ReadingOptions) -> Indices:
    """With those of the rows that `where` left out, which show that reporting went on."""
    if options.where:
        with suppress(InputError):
            table = since(replace(table, notes=[]), options)
            cells, days = read_days(table.keep(dated_rows(table, options)), options)
            check_range(cells, days, options)
            return np.concatenate([distinct_days(days), distinct_days(picked_days)])
    return distinct_days(picked_days)


def _calendar_column(sheet: Sheet, options: ReadingOptions) -> Cells:
    cells = headers.column(sheet, options, "date_column", headers.DATES + headers.WEEKS)
    cells = cells or sheet.find(*headers.CALENDARS)
    if not cells and (long := sheet.find("month", *headers.YEARS)):
        raise sheet.lacks(
            "column of dates or weeks that we recognise",
            f"Rows by {quoted(long.title)} are not read: give days or weeks, and name them with date_column.",
        )
    if not cells:
        raise sheet.lacks("column of dates or weeks that we recognise", "Name it with date_column.")
    years, months = sheet.find(*headers.YEARS), sheet.find("month")
    if years and sheet.height and re.fullmatch(r"\D{0,5}\d\d?(\.0)?", cells.text[0].as_py()):
        if _is_week(cells.title) or options.week_numbers:
            return joined(years, cells)
        if months and months.title != cells.title:
            return joined(years, months, cells)
    return cells


def _holds_weeks(cells: Cells, texts: list[str], options: ReadingOptions) -> bool:
    """2024-05 could be a month: it takes a W, a number past 12, the header or a setting to say week."""
    if readings(texts[0]):
        return False
    if _is_week(cells.title) or options.week_numbers:
        return True
    return any(week_end(text, "iso") and re.search(r"(?i)w|\D(1[3-9]|[2-5]\d)$", text) for text in texts)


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
