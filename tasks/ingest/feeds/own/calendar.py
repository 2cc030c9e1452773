"""The day of each row of an analyst's file: its date, or the last day of its week."""

import re

import numpy as np

from tasks.ingest.feeds.own import headers
from tasks.ingest.reading.dates import joined, read_dates, read_weeks
from tasks.ingest.reading.sheet import Cells, Indices, Sheet, any_of, quoted
from tasks.ingest.reading.spellings import readings, week_end
from tasks.options.reading import ReadingOptions

_is_week = any_of(headers.WEEKS)
_LONGEST_PERIOD_DAYS = 14


def read_days(sheet: Sheet, options: ReadingOptions) -> tuple[Cells, Indices]:
    cells = _calendar_column(sheet, options)
    texts, _ = cells.distinct()
    if _holds_weeks(cells, texts, options):
        return cells, read_weeks(cells, _week_system(sheet, cells, options))
    days = read_dates(cells, options)
    steps = np.diff(np.unique(days)).astype(int)
    if len(steps) > 2 and steps.min() > _LONGEST_PERIOD_DAYS:
        raise cells.error(0, f"and the other dates are {steps.min()} days or more apart. Give days or weeks.")
    week_dates = options.week_dates or ("first" if any_of(headers.WEEK_STARTS)(cells.title) else None)
    weekly = len(steps) > 0 and not (steps % 7).any()
    if weekly and not week_dates and "end" not in cells.title.lower():
        sheet.notes.append(
            f"{sheet.name} is weekly, and each date is taken as its week's last day. "
            'If not, set week_dates = "first".'
        )
    return cells, days + 6 if week_dates == "first" and not (steps < 7).any() else days


def _calendar_column(sheet: Sheet, options: ReadingOptions) -> Cells:
    cells = headers.column(sheet, options, "date_column", headers.DATES + headers.WEEKS)
    if not cells:
        raise sheet.lacks("column of dates or weeks that we recognise", "Name it with date_column.")
    years, months = sheet.find(*headers.YEARS), sheet.find("month")
    if years and re.fullmatch(r"\D{0,5}\d\d?(\.0)?", cells.text[0].as_py()):
        if _is_week(cells.title) or options.week_numbers:
            return joined(years, cells)
        if months:
            return joined(years, months, cells)
    return cells


def _holds_weeks(cells: Cells, texts: list[str], options: ReadingOptions) -> bool:
    """2024-05 could be a month: it takes a W, a number past 12, the header or a setting to say week."""
    if readings(texts[0]):
        return False
    if _is_week(cells.title) or options.week_numbers:
        return True
    return any(week_end(text, "iso") and re.search(r"(?i)w|\D(1[3-9]|[2-5]\d)$", text) for text in texts)


def _week_system(sheet: Sheet, cells: Cells, options: ReadingOptions) -> str:
    if options.week_numbers:
        return options.week_numbers
    if any_of(headers.EPI_WEEKS)(cells.title):
        sheet.notes.append(
            f"{sheet.name}: {quoted(cells.title)} is read as ISO weeks. "
            'If they end on Saturday, set week_numbers = "mmwr".'
        )
    return "mmwr" if any_of(headers.MMWR_WEEKS)(cells.title) else "iso"
