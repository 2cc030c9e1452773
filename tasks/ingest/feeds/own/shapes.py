"""Tables of other shapes in long form: a list of single cases, a column a place, a column a day."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from tasks.ingest.feeds.own import headers
from tasks.ingest.feeds.own.calendar import no_dates
from tasks.ingest.reading.columns import compact, respelled, stacked
from tasks.ingest.reading.numbers import figures_in
from tasks.ingest.reading.sheet import Sheet, any_of, fold, listed
from tasks.ingest.reading.spellings import is_week, readings
from tasks.ingest.reading.sums import without_sum_row
from tasks.ingest.reading.unpack import check_rows
from tasks.ingest.regions import gazetteer
from tasks.options.reading import ReadingOptions

ONE_EACH = "one for each row"
_SEVERAL = 3

Column = tuple[str, pa.Array]


def with_one_case_a_row(sheet: Sheet) -> Sheet:
    if not sheet.columns:
        raise no_dates(sheet)
    sheet = without_sum_row(sheet)
    filled = np.zeros(sheet.height, bool)
    for column in sheet.columns:
        once, indices = sheet.cells(*column).once()
        filled |= np.array([bool(text) for text in once.texts()], bool)[indices]
    sheet.account.settle(rows_are="cases")
    ones = respelled(np.zeros(sheet.height, np.int32), pa.array(["1"]))
    return replace(sheet, columns=[*sheet.columns, (ONE_EACH, ones)]).keep(filled, "they are empty")


def note_on_single_cases(sheet: Sheet) -> str:
    titles = listed([title for title in sheet.header if title], 12)
    return (
        f"{sheet.name} lists single cases. The warehouse holds only their tallies, but the raw copy in the "
        f"data folder holds the whole file, with the columns {titles}."
    )


def across(sheet: Sheet, options: ReadingOptions) -> str | None:
    """What the headers are, if they are not the names of measures."""
    if options.columns_are or headers.mapped_measures(options) or options.rows_are:
        return options.columns_are
    is_usual = headers.wanted(options)
    others = [title for title in sheet.header if title and not is_usual(title)]
    has_calendar = options.date_column or sheet.find(*headers.CALENDARS)
    if not has_calendar:
        return "dates" if sum(map(_is_date, others)) >= _SEVERAL else None
    places = sum(bool(gazetteer.by_name(title) or gazetteer.subdivision_by_code(title)) for title in others)
    are_places = places > max(1, len(others) / 2) or gazetteer.home_of(others)
    has_counts = any(headers.is_count(title) and fold(title) != "total" for title in sheet.header)
    return "places" if are_places and not has_counts and not sheet.find(*headers.ALL_PLACES) else None


def melted(sheet: Sheet, kind: str, options: ReadingOptions) -> Sheet:
    """The headers go into a column "place" or "date", and their cells into "cases" or "rate"."""
    sheet = without_sum_row(sheet.whole())
    if kind == "dates":
        spread = [column for column in sheet.columns if _is_date(column[0])]
        fixed = [
            column for column in sheet.columns if not _is_date(column[0]) and not headers.is_count(column[0])
        ]
    else:
        named = [options.date_column, options.year_column, options.population_column]
        named += [*headers.split_titles(options), *options.where]
        stays = any_of([*filter(None, named), *headers.CALENDARS, *headers.YEARS, *headers.SEASONS, "month"])
        is_place = [not stays(title) and _has_figures(sheet, (title, text)) for title, text in sheet.columns]
        spread = [column for column, place in zip(sheet.columns, is_place, strict=True) if place]
        fixed = [column for column, place in zip(sheet.columns, is_place, strict=True) if not place]
        if words := [title for title, _ in fixed if not stays(title)]:
            sheet.notes.append(
                f"{sheet.name}: the columns {listed(words)} have no counts, and are no places."
            )
    if not spread:
        raise sheet.lacks(f"columns of counts headed by {kind} (columns_are)")
    check_rows(f"{sheet.name}, with a row for each cell,", sheet.height * len(spread), options)
    sheet.account.settle(columns_are=kind)
    sheet.account.count_in_cells(len(spread))
    return _melt(sheet, fixed, spread, kind[:-1], "rate" if options.unit == "rate" else "cases")


def _melt(sheet: Sheet, fixed: Sequence[Column], spread: Sequence[Column], key: str, measure: str) -> Sheet:
    height, line, titles = sheet.height, sheet.line, [title for title, _ in spread]
    rows = np.tile(np.arange(height, dtype=np.int32), len(spread))
    columns = [
        (key, compact(titles).take(np.repeat(np.arange(len(spread), dtype=np.int32), height))),
        (measure, stacked([text for _, text in spread])),
        *((title, text.take(rows)) for title, text in fixed if not any_of([key, measure])(title)),
    ]
    return Sheet(
        sheet.name,
        [title for title, _ in columns],
        columns,
        lambda row: f"{line(row % height)} under {listed([titles[row // height]])}",
        sheet.notes,
        account=sheet.account,
    )


def _has_figures(sheet: Sheet, column: Column) -> bool:
    return bool(figures_in(sheet.cells(*column)))


def _is_date(title: str) -> bool:
    return bool(readings(title) or ("w" in title.lower() and is_week(title)))
