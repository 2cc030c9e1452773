"""Which columns of an analyst's file hold counts, and whether those are new counts or totals."""

from collections.abc import Mapping

import numpy as np

from models.common import Floats
from tasks.ingest.feeds.counts import FRACTIONAL, Counts
from tasks.ingest.feeds.own import headers
from tasks.ingest.feeds.own.calendar import dated_cases, dated_rows
from tasks.ingest.feeds.own.shapes import ONE_EACH
from tasks.ingest.feeds.own.units import says_rate
from tasks.ingest.feeds.own.unnamed import no_cases, other_figures, parts_of
from tasks.ingest.reading.account import NO_COUNT
from tasks.ingest.reading.numbers import (
    any_count,
    figures_in,
    first_fraction,
    names_a_rate,
    read_numbers,
    read_rates,
)
from tasks.ingest.reading.sheet import Cells, Sheet, any_of, listed, quoted
from tasks.ingest.reading.sums import without_sum_row
from tasks.options.reading import ReadingOptions
from warehouse.errors import InputError

# Real totals fall at a few changes in a hundred, when they are revised; new counts at about half.
_FALLS_OF_A_TOTAL = 0.08
_FALLS_OF_NEW_COUNTS = 0.25
_ENOUGH_CHANGES = 4


def count_columns(sheet: Sheet, options: ReadingOptions, source: str = "") -> dict[str, Cells]:
    """By their name in `observations`; a header such as "cases", which says neither, by the bare measure."""
    counted = options.new_cases_column or options.total_cases_column
    has_counts = options.unit != "rate" and counted and counted != options.rate_column
    if not has_counts and (rates := headers.column(sheet, options, "rate_column", ())):
        return {"rate": rates}
    columns = _usual_columns(sheet, options)
    if options.rows_are == "cases":
        return _tallied(sheet, columns)
    if (
        options.unit == "rate"
        and not headers.mapped_measures(options)
        and (rates := _only_rates(sheet, options))
    ):
        return {"rate": rates}
    if not _cases_in(columns):
        columns = _vaguer_columns(sheet, options) | columns
    if not (cases := _cases_in(columns)):
        if sheet.columns and not sheet.height:
            raise InputError(f"{sheet.name} has a header but no counts.")
        figures = other_figures(sheet, options, source)
        if figures.counts or options.unit or not (rates := _only_rates(sheet, options)):
            raise no_cases(sheet, figures, options)
        return {"rate": rates}
    return {"rate": cases} if says_rate(sheet, cases, options) else columns


def read_values(
    sheet: Sheet, columns: Mapping[str, Cells], options: ReadingOptions
) -> tuple[Sheet, dict[str, Floats]]:
    """The rows that say anything, and their numbers, which may have fractions."""
    sheet = without_sum_row(sheet)
    read = read_rates if "rate" in columns else read_numbers
    values = {name: read(sheet.need(cells.title), options) for name, cells in columns.items()}
    sheet.account.columns |= {name: cells.title for name, cells in columns.items() if cells.title != ONE_EACH}
    kept = any_count(values.values())
    if not kept.any():
        raise InputError(f"{sheet.name} has a header but no counts.")
    why = NO_COUNT
    if options.rows_are == "cases":
        kept, why = kept & dated_cases(sheet, options), "they have no date"
    elif options.absent_rows == "zero" or options.version_column:
        kept |= dated_rows(sheet, options)
    return sheet.keep(kept, why), values if kept.all() else {
        name: column[kept] for name, column in values.items()
    }


def _cases_in(columns: Mapping[str, Cells]) -> Cells | None:
    return next((cells for name, cells in columns.items() if name.endswith("cases")), None)


def _only_rates(sheet: Sheet, options: ReadingOptions) -> Cells | None:
    is_taken = any_of([*headers.mapped_titles(options), *headers.COVERAGES])
    rates = [
        cells
        for column in sheet.columns
        if names_a_rate(column[0]) and not is_taken(column[0]) and figures_in(cells := sheet.cells(*column))
    ]
    return rates[0] if len(rates) == 1 else None


def _tallied(sheet: Sheet, columns: Mapping[str, Cells]) -> dict[str, Cells]:
    """In a list of single cases a column of numbers weighs the rows. One that says "yes" or "no" does not."""
    weights = {
        f"new_{name.removeprefix('new_')}": cells
        for name, cells in columns.items()
        if not name.startswith("total") and figures_in(cells)
    }
    return {"new_cases": sheet.need(ONE_EACH)} | weights


def _vaguer_columns(sheet: Sheet, options: ReadingOptions) -> dict[str, Cells]:
    found = {name: sheet.find(*titles) for name, titles in headers.LAST_RESORT.items()}
    new = found["new_cases"]
    if new and names_a_rate(new.title) and first_fraction(read_numbers(new, options)) is not None:
        found = {}
    if (total := found.get("total_cases")) and not found["new_cases"]:
        _check_no_sum_of_columns(sheet, total, options)
    if not any(found.values()):
        found = {"new_cases": sheet.find(*headers.OTHER_UNITS, *headers.NEUTRAL)}
    return {name: cells for name, cells in found.items() if cells}


def _check_no_sum_of_columns(sheet: Sheet, total: Cells, options: ReadingOptions) -> None:
    """A bare "total" may add up the row rather than the days."""
    if not (parts := parts_of(sheet, total, options)):
        return
    advice = (
        f"{sheet.name}: {quoted(total.title)} is the sum of {listed(parts)}. If each column is a place, set "
        'columns_are = "places". If not, name it with new_cases_column or total_cases_column.'
    )
    steps = np.diff(read_numbers(total, options))
    against_the_trend = min((steps < 0).sum(), (steps > 0).sum())
    if not sheet.find(*headers.ALL_PLACES) and against_the_trend > _FALLS_OF_A_TOTAL * len(steps):
        raise InputError(advice)
    sheet.notes.append(f"{advice} It is read as a running total.")


def _usual_columns(sheet: Sheet, options: ReadingOptions) -> dict[str, Cells]:
    columns: dict[str, Cells] = {}
    for measure, nouns in headers.NOUNS.items():
        found = {
            f"{kind}_{measure}": headers.column(sheet, options, f"{kind}_{measure}_column", usual[measure])
            for kind, usual in (("new", headers.NEW), ("total", headers.TOTAL))
        }
        if mapped := [name for name in found if getattr(options, f"{name}_column", None)]:
            # A usual header beside a mapped one may count something else.
            found = {name: found[name] for name in mapped}
        elif not any(found.values()):
            found = {measure: headers.column(sheet, options, f"new_{measure}_column", nouns)}
        columns |= {name: cells for name, cells in found.items() if cells}
    return columns


def told_apart(
    sheet: Sheet, counts: Counts, columns: Mapping[str, Cells], options: ReadingOptions
) -> dict[str, Floats]:
    values: dict[str, Floats] = {}
    for name, read in counts.values.items():
        column = read if name in FRACTIONAL else np.rint(read)
        if name in FRACTIONAL or name.startswith("new"):
            values[name] = column
            continue
        changes, falls = _movement(counts, column)
        where = f"{sheet.name}, column {quoted(columns[name].title)}"
        if name in headers.NOUNS:
            kind = options.counts_are or _kind(where, changes, falls, values)
            values[f"{kind}_{name}"] = column
            sheet.account.columns[f"{kind}_{name}"] = sheet.account.columns.pop(name)
            continue
        is_usual_total = name.startswith("total") and not getattr(options, f"{name}_column")
        if is_usual_total and falls >= max(_ENOUGH_CHANGES, _FALLS_OF_NEW_COUNTS * changes):
            raise InputError(
                f"{where} falls at {falls} of its {changes} changes, which a running total does not. "
                f"Name it with new_{name.removeprefix('total_')}_column, or if it is one, with {name}_column."
                + (
                    ""
                    if len(counts.regions) > 1
                    else ' If each column is a place, set columns_are = "places".'
                )
            )
        values[name] = column
    return values


def _kind(where: str, changes: int, falls: int, settled: Mapping[str, Floats]) -> str:
    """Counts that only rise may be totals or a growing epidemic; the cases, if settled, say which."""
    if falls > (_FALLS_OF_A_TOTAL if falls >= _ENOUGH_CHANGES else _FALLS_OF_NEW_COUNTS) * changes:
        return "new"
    if "total_cases" in settled and "new_cases" not in settled:
        return "total"
    if changes < (_ENOUGH_CHANGES if "new_cases" in settled else 1):
        return "new"
    raise InputError(
        f"{where} rises at {changes - falls} of its {changes} changes, so it may hold running totals or new "
        'counts. Set counts_are = "total" or "new".'
    )


def _movement(counts: Counts, column: Floats) -> tuple[int, int]:
    """How often a place's count changes from one report to the next, and how often it falls."""
    given = ~np.isnan(column)
    steps = np.diff(column[given])[np.diff(counts.place[given]) == 0]
    return int(np.count_nonzero(steps)), int(np.count_nonzero(steps < 0))
