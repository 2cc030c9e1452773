"""Rows for a month or a year among shorter ones. They are set aside by name, and never read as a week."""

import re
from collections.abc import Sequence

import numpy as np

from models._periods import monthly_rows
from tasks.ingest.feeds.counts import Counts
from tasks.ingest.feeds.own import headers
from tasks.ingest.feeds.own.places import place_names
from tasks.ingest.reading.dates import read_dates
from tasks.ingest.reading.sheet import Cells, Sheet, fold, listed
from tasks.ingest.reading.spellings import LONGEST_WEEK_DAYS, ranges, readings
from tasks.options.reading import ReadingOptions
from warehouse.errors import InputError

_LONG = re.compile(r"(calendar)?(month|quarter|year|annual|season)(s|ly|al)?|monat|jahr|mois|annee|mes|ano")


def without_stated_long_periods(sheet: Sheet, options: ReadingOptions) -> Sheet:
    """Told by a column that names each row's kind of period, or by its first and last day."""
    if options.rows_are == "cases" or options.periods_are:
        return sheet
    long = np.zeros(sheet.height, bool)
    if kinds := sheet.find(*headers.PERIOD_KINDS):
        once, indices = kinds.once()
        long |= np.array([bool(_LONG.fullmatch(fold(kind))) for kind in once.texts()], bool)[indices]
    if dates := sheet.find(*filter(None, [options.date_column]), *headers.CALENDARS):
        once, indices = dates.once()
        long |= np.array([not readings(text) and bool(ranges(text)) for text in once.texts()], bool)[indices]
    is_stated = kinds or long.any()
    starts, ends = sheet.find(*headers.PERIOD_STARTS), sheet.find(*headers.PERIOD_ENDS)
    if starts and ends and (spanned := _are_dates(starts) & _are_dates(ends) & ~long).any():
        rows = sheet.keep(spanned)
        first, last = (read_dates(rows.need(cells.title), options) for cells in (starts, ends))
        long[spanned] = last - first >= LONGEST_WEEK_DAYS
    # Beside a date of their own, such columns may tell of something else, such as the season.
    if not long.any() or (long.all() and not is_stated and sheet.find(*headers.DATES, *headers.WEEKS)):
        return sheet
    kept = sheet.keep(~long)
    _set_aside(sheet, long, place_names(sheet.keep(long), options), place_names(kept, options))
    return kept


def without_months(sheet: Sheet, counts: Counts) -> Counts:
    """Told by the dates alone."""
    long = monthly_rows(counts.day, counts.place)
    if not long.any():
        return counts
    kept = counts.take(~long).without_empty_places()
    names = [
        [region.name for region in each.regions] for each in (counts.take(long).without_empty_places(), kept)
    ]
    _set_aside(sheet, long, *names)
    return kept


def _are_dates(cells: Cells) -> np.ndarray:
    once, indices = cells.once()
    return np.array([bool(readings(text)) for text in once.texts()], bool)[indices]


def _set_aside(sheet: Sheet, long: np.ndarray, affected: Sequence[str], left: Sequence[str]) -> None:
    if long.all():
        raise InputError(
            f"{sheet.name} has only monthly or yearly rows, and not months alone. Pick those with where."
        )
    sheet.account.leave_out(long.sum(), "they stand for a month or a year")
    remaining = set(left)
    whose = f", of {listed(affected)}" if affected else ""
    note = f"{sheet.name}: {long.sum():,} monthly or yearly rows are set aside{whose}."
    if lost := [name for name in affected if name not in remaining]:
        note += f" Nothing is left of {listed(lost, 60)}."
    sheet.notes.append(note)
