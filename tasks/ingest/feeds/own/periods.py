"""Rows for a month or a year, which are set aside by name and never read as a week."""

import re
from collections.abc import Sequence

import numpy as np

from tasks.ingest.feeds.counts import Counts
from tasks.ingest.feeds.own import headers
from tasks.ingest.feeds.own.places import place_names
from tasks.ingest.reading.dates import read_dates
from tasks.ingest.reading.sheet import Cells, Indices, Sheet, fold, listed
from tasks.ingest.reading.spellings import LONGEST_WEEK_DAYS, ranges, readings
from tasks.options.reading import ReadingOptions
from warehouse.errors import InputError

_LONG = re.compile(r"(calendar)?(month|quarter|year|annual|season)(s|ly|al)?|monat|jahr|mois|annee|mes|ano")
_SHORTEST_MONTH_DAYS = 28


def without_stated_long_periods(sheet: Sheet, options: ReadingOptions) -> Sheet:
    """Told by a column that names each row's kind of period, or by its first and last day."""
    if options.rows_are == "cases":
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
    """Told by three successive dates that are months apart, on a month's first, 15th or last day."""
    apart = (np.diff(counts.day) >= _SHORTEST_MONTH_DAYS) & (np.diff(counts.place) == 0)
    before = np.flatnonzero(apart)
    kind = _day_of_month(counts.day[before])
    apart[before] = (kind == _day_of_month(counts.day[before + 1])) & np.isin(kind, (1, 15, -1))
    # Two dates are enough where they are all that a place has.
    alone = np.bincount(counts.place)[counts.place[before]] == 2
    runs = apart & (np.r_[False, apart[:-1]] | np.r_[apart[1:], False])[: len(apart)]
    runs[before[alone]] = apart[before[alone]]
    long = np.r_[runs, False] | np.r_[False, runs] | _never_reports_oftener(counts, before)[counts.place]
    if not long.any():
        return counts
    kept = counts.take(~long).without_empty_places()
    names = [
        [region.name for region in each.regions] for each in (counts.take(long).without_empty_places(), kept)
    ]
    _set_aside(sheet, long, *names)
    return kept


def _never_reports_oftener(counts: Counts, before_gaps: Indices) -> np.ndarray:
    """For each place, whether all of its dates are about a month or a year apart, on whatever day."""
    gaps = counts.day[before_gaps + 1] - counts.day[before_gaps]
    periodic = (gaps <= 35) | ((gaps >= 364) & (gaps <= 371))
    steps = np.bincount(counts.place, minlength=len(counts.regions)) - 1
    return (steps >= 3) & (np.bincount(counts.place[before_gaps], periodic, len(steps)) == steps)


def _are_dates(cells: Cells) -> np.ndarray:
    once, indices = cells.once()
    return np.array([bool(readings(text)) for text in once.texts()], bool)[indices]


def _day_of_month(days: Indices) -> Indices:
    """The last one is -1."""
    dates = days.astype("datetime64[D]")
    months = dates.astype("datetime64[M]")
    is_last = (days + 1).astype("datetime64[D]").astype("datetime64[M]") != months
    return np.where(is_last, -1, (dates - months).astype(np.int64) + 1)


def _set_aside(sheet: Sheet, long: np.ndarray, affected: Sequence[str], left: Sequence[str]) -> None:
    if long.all():
        raise InputError(f"{sheet.name} has only monthly or yearly rows. Give days or weeks.")
    sheet.account.leave_out(long.sum(), "they stand for a month or a year")
    remaining = set(left)
    whose = f", of {listed(affected)}" if affected else ""
    note = f"{sheet.name}: {long.sum():,} monthly or yearly rows are set aside{whose}."
    if lost := [name for name in affected if name not in remaining]:
        note += f" Nothing is left of {listed(lost, 60)}."
    sheet.notes.append(note)
