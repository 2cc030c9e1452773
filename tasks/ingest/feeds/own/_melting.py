"""A table with a column for each place, period or delay, as one with a row for each cell."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from models._periods import Period, period_of
from tasks.ingest._telling import THE_CELLS, THE_HEADERS
from tasks.ingest.feeds.own import headers
from tasks.ingest.feeds.own._layout.settings import having
from tasks.ingest.feeds.own._undated import without_undated
from tasks.ingest.feeds.own.calendar import read_days
from tasks.ingest.reading._hints import spaced_words
from tasks.ingest.reading._languages import units_in
from tasks.ingest.reading._profile import Column
from tasks.ingest.reading.account import NO_COUNT
from tasks.ingest.reading.columns import compact, respelled, stacked
from tasks.ingest.reading.sheet import Cells, Sheet, any_of, quoted
from tasks.ingest.reading.unpack import check_rows
from tasks.options.reading import ReadingOptions

# The column that the headers go into, by the setting that names it.
_HEADERS = {
    "place_column": "place",
    "date_column": "date",
    "year_column": "year",
    "report_date_column": "delay",
}
_CELLS = {"rate": "rate", "deaths": "deaths"}


@dataclass(frozen=True)
class _Melted(Sheet):
    made: Sequence[str] = ()

    def cells(self, title: str, text: pa.Array) -> Cells:
        cells = super().cells(title, text)
        return (
            replace(cells, locate=lambda row: f"{self.name}, {self.line(row)}")
            if title in self.made
            else cells
        )


def melt(
    sheet: Sheet, titles: Sequence[str], setting: str, options: ReadingOptions
) -> tuple[Sheet, ReadingOptions]:
    """`sheet` is whole, and `setting` is to name the column that these headers go into."""
    kind = {"place_column": "places", "report_date_column": "delays"}.get(setting, "dates")
    if not titles:
        raise sheet.lacks(f"columns of counts headed by {kind} (columns_are)")
    check_rows(f"{sheet.name}, with a row for each cell,", sheet.height * len(titles), options)
    key, measure, across = _HEADERS[setting], _CELLS.get(options.unit or "", "cases"), set(titles)
    spread = [column for column in sheet.columns if column[0] in across]
    fixed = [
        (title, text)
        for title, text in sheet.columns
        if not (title in across or any_of([key, measure])(title) or headers.is_count(title))
    ]
    height, line = sheet.height, sheet.line
    rows = np.tile(np.arange(height, dtype=np.int32), len(spread))
    under = np.repeat(np.arange(len(spread), dtype=np.int32), height)
    columns = [
        (key, compact(title for title, _ in spread).take(under)),
        (measure, stacked([text for _, text in spread])),
        *((title, text.take(rows)) for title, text in fixed),
    ]
    sheet.account.settle(columns_are=kind)
    sheet.account.count_in_cells(len(spread))
    sheet.account.made |= {key: THE_HEADERS, measure: THE_CELLS}
    melted = _Melted(
        sheet.name,
        [title for title, _ in columns],
        columns,
        lambda row: f"{line(row % height)} under {quoted(spread[row // height][0])}",
        sheet.notes,
        account=sheet.account,
        made=(key, measure),
    )
    return melted, having(options, where={}, columns_are=kind, **{setting: key})


def melt_delays(
    sheet: Sheet, delays: Mapping[str, int], options: ReadingOptions
) -> tuple[Sheet, ReadingOptions]:
    """Each cell is reported so many days or weeks after its date: as its header says, or as the rows go."""
    sheet = without_undated(sheet, list(delays), options)
    if delays:
        sheet = sheet.keep(
            np.logical_or.reduce([Column(sheet.need(title)).is_filled for title in delays]), NO_COUNT
        )
    days = read_days(sheet.on_trial(), options)[1]
    melted, options = melt(sheet, list(delays), "report_date_column", options)
    words = {word.strip("0123456789") for word in spaced_words(min(delays)).split()}
    in_weeks = "week" in units_in(" ".join(words)) or (
        period_of(days) is Period.WEEK and not words & {"day", "days"}
    )
    (key, titles), *others = melted.columns
    texts, at = melted.cells(key, titles).distinct()
    in_days = np.array([delays[text] for text in texts]) * (7 if in_weeks else 1)
    reported = np.tile(days, len(delays)) + in_days[at]
    distinct, indices = np.unique(reported, return_inverse=True)
    dates = respelled(indices, pa.array(distinct.astype("datetime64[D]").astype(str).tolist()))
    return replace(melted, columns=[(key, dates), *others]), options
