"""Single cases with no date of onset. They are the newest, so leaving them out would show a decline."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from models._periods import Period
from models.cleaning.windows import Flags
from tasks.ingest.feeds.own._written_periods import calendar_column, is_readable, written_period
from tasks.ingest.reading._written import has_digit
from tasks.ingest.reading.columns import respelled
from tasks.ingest.reading.dates import read_dates
from tasks.ingest.reading.sheet import Cells, Indices, Sheet, quoted
from tasks.options.reading import ReadingOptions

_LONGEST_DELAY_DAYS = 60
# Its multiples spread any run of cases evenly over the delays, and the same on every reading.
_GOLDEN_RATIO = (5**0.5 - 1) / 2


def with_estimated_onsets(sheet: Sheet, options: ReadingOptions) -> Sheet:
    """Each gets its day of report less a delay, and these delays are spread as the other cases' are."""
    cells, reports = calendar_column(sheet, options), sheet.need(str(options.report_date_column))
    if options.year_column or any(
        written_period(each, options) is not Period.DAY for each in (cells, reports)
    ):
        return sheet
    texts, indices = cells.distinct()
    has_onset, has_report = (is_readable(once, options)[at] for once, at in (cells.once(), reports.once()))
    lacking = has_report & ~np.array(list(map(has_digit, texts)), bool)[indices]
    if not lacking.any() or not (has_onset & has_report).any():
        return sheet
    onset, reported = _days(sheet, cells, has_onset, options), _days(sheet, reports, has_report, options)
    delays = (reported - onset)[has_onset & has_report]
    if not len(delays := np.sort(delays[(delays >= 0) & (delays <= _LONGEST_DELAY_DAYS)])):
        return sheet
    rows = np.flatnonzero(lacking)[np.argsort(reported[lacking], kind="stable")]
    shares = (0.5 + _GOLDEN_RATIO * np.arange(len(rows))) % 1
    onset[rows] = reported[rows] - delays[(shares * len(delays)).astype(int)]
    sheet.notes.append(
        f"{sheet.name}: {len(rows):,} cases have no date under {quoted(cells.title)}. They are dated by "
        f"{quoted(reports.title)}, less delays like the other cases' (median {np.median(delays):g} days)."
    )
    days, at = np.unique(onset[has_onset | lacking], return_inverse=True)
    indices[has_onset | lacking] = len(texts) + at
    text = respelled(indices, pa.array([*texts, *map(str, days.astype("datetime64[D]"))]))
    return replace(
        sheet, columns=[(title, text if title == cells.title else own) for title, own in sheet.columns]
    )


def _days(sheet: Sheet, cells: Cells, known: Flags, options: ReadingOptions) -> Indices:
    days = np.zeros(len(known), np.int64)
    days[known] = read_dates(sheet.keep(known).need(cells.title), options)
    return days
