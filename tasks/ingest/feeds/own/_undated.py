"""Rows that cannot be put on the calendar. A few are set aside by name, and many refuse the file."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from models._periods import Period
from models.cleaning.windows import WEEK, Flags
from tasks.ingest.feeds.own._onsets import with_estimated_onsets
from tasks.ingest.feeds.own._written_periods import calendar_column, is_readable, written_period
from tasks.ingest.reading._profile import Column
from tasks.ingest.reading._questions import Question
from tasks.ingest.reading._written import has_digit
from tasks.ingest.reading.dates import as_date, read_dates
from tasks.ingest.reading.picking import setting
from tasks.ingest.reading.sheet import Cells, Sheet, listed, quoted
from tasks.options.reading import ReadingOptions
from warehouse.errors import InputError
from warehouse.runs import utc_now

_FEW_ROWS, _FEW_STRAYS = 0.25, 0.01
_MOST_SLIPS, _MOST_SHOWN = 20, 3
# That of a row of sums, such as "2024" or "2024-Total".
_YEAR_ALONE = re.compile(r"\D*(19|20)\d\d\D*")
_EXPECTED = {
    Period.DAY: "a date. Write dates as 2024-01-31",
    Period.WEEK: "a week such as 2024-W05",
    Period.MONTH: "a month such as 2024-05",
}


def without_undated(sheet: Sheet, figures: Sequence[str], options: ReadingOptions) -> Sheet:
    """`figures` are the headers of the counts. A row with none of those stays, to be left out as empty."""
    if not sheet.height:
        return sheet
    is_list = options.rows_are == "cases"
    if is_list and options.report_date_column:
        sheet = with_estimated_onsets(sheet, options)
    cells = calendar_column(sheet, options)
    once, indices = cells.once()
    readable = is_readable(once, options)
    if is_list and not readable.any():
        raise InputError(
            f"{sheet.name} has no date under {quoted(cells.title)}. Name the dates with date_column."
        )
    if not readable.all():
        counted = np.logical_or.reduce([Column(sheet.need(title)).is_filled for title in figures])
        undated = ~readable[indices] & counted
        if not is_list:
            _check_few(cells, undated, undated.sum() <= _FEW_ROWS * counted.sum(), options)
        sheet = set_aside(sheet, undated, "have no date", _under(cells, undated), options)
    return _without_mistyped_years(sheet, options) if is_list else sheet


def set_aside(sheet: Sheet, rows: Flags, why: str, where: str, options: ReadingOptions) -> Sheet:
    """With a note that says how many and which."""
    if not len(numbers := np.flatnonzero(rows)):
        return sheet
    lines = ", ".join(sheet.line(int(row)) for row in numbers[:_MOST_SHOWN])
    more = f" and {len(numbers) - _MOST_SHOWN:,} more" if len(numbers) > _MOST_SHOWN else ""
    noun = "cases" if options.rows_are else "rows"
    sheet.notes.append(
        f"{sheet.name}: {len(numbers):,} {noun} {why} {where}, and are left out: {lines}{more}."
    )
    return sheet.keep(~rows, f"they {why}")


def _check_few(cells: Cells, undated: Flags, are_few: bool, options: ReadingOptions) -> None:
    """A date with a slip in it has a right value that the user knows, so it is not dropped unasked."""
    texts = [text for text in _texts(cells, undated) if text not in options.missing_values]
    slips = [text for text in texts if has_digit(text) and not _YEAR_ALONE.fullmatch(text)]
    if not texts or (are_few and not slips):
        return
    first = (slips or texts)[0]
    cause = f"is not {_EXPECTED[written_period(cells, options)]}."
    if first.endswith("53"):
        cause += " That year has no week 53 (week_numbers). "
        cause += "The first days of January may belong to the year before."
    if not are_few or len(slips) > _MOST_SLIPS:
        raise cells.error(cells.first(first), cause)
    left_out = [*options.missing_values, *slips]
    advice = f" To leave such rows out, set {setting('missing_values', left_out)}."
    raise Question(str(cells.error(cells.first(first), cause + advice)), {"missing_values": left_out})


def _without_mistyped_years(sheet: Sheet, options: ReadingOptions) -> Sheet:
    """A few cases that lie years before the others, or in the future. A late one alone may be news."""
    cells = calendar_column(sheet, options)
    if written_period(cells, options) is not Period.DAY or not is_readable(cells.once()[0], options).all():
        return sheet
    days = read_dates(cells, options)
    few, ordered = max(int(_FEW_STRAYS * len(days)), min(_MOST_SHOWN, len(days) // 10)), np.sort(days)
    gaps = np.flatnonzero(np.diff(ordered[: few + 1]) > options.max_gap_days)
    strays = days <= ordered[gaps[-1]] if len(gaps) else np.zeros(len(days), bool)
    to_come = days > (utc_now().date() - as_date(0)).days + WEEK
    if to_come.sum() <= few:
        strays |= to_come
    return set_aside(sheet, strays, "have a date that cannot be right", _under(cells, strays), options)


def _texts(cells: Cells, rows: Flags) -> list[str]:
    return Cells("", cells.text.filter(pa.array(rows)), str).texts()


def _under(cells: Cells, rows: Flags) -> str:
    texts = list(filter(None, _texts(cells, rows)))
    return f"under {quoted(cells.title)}" + (f" ({listed(texts, _MOST_SHOWN)})" if texts else "")
