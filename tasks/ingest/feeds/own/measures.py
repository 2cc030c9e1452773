"""Which columns of an analyst's file hold counts, and whether those are new counts or totals."""

from collections.abc import Mapping

import numpy as np

from models.common import Floats
from tasks.ingest.feeds.counts import Counts
from tasks.ingest.feeds.own import headers
from tasks.ingest.reading.sheet import Cells, Sheet, quoted
from tasks.options.reading import ReadingOptions
from warehouse.errors import InputError

# Real totals fall at a few changes in a hundred, when they are revised; new counts at about half.
_FALLS_OF_A_TOTAL = 0.08
_FALLS_OF_NEW_COUNTS = 0.25
_ENOUGH_CHANGES = 4


def count_columns(sheet: Sheet, options: ReadingOptions) -> dict[str, Cells]:
    """By their name in `observations`; a header such as "cases", which says neither, by the bare measure."""
    if options.rate_column and (rates := headers.column(sheet, options, "rate_column", ())):
        return {"rate": rates}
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
    if not any(name.endswith("cases") for name in columns):
        found = {name: sheet.find(*titles) for name, titles in headers.LAST_RESORT.items()}
        columns = {name: cells for name, cells in found.items() if cells} | columns
    if not any(name.endswith("cases") for name in columns):
        raise sheet.lacks(
            "column of cases that we recognise", "Name it with new_cases_column or total_cases_column."
        )
    return columns


def told_apart(
    sheet: Sheet, counts: Counts, columns: Mapping[str, Cells], options: ReadingOptions
) -> dict[str, Floats]:
    values: dict[str, Floats] = {}
    for name, column in counts.values.items():
        changes, falls = _movement(counts, column)
        where = f"{sheet.name}, column {quoted(columns[name].title)}"
        if name in headers.NOUNS:
            kind = options.counts_are or _kind(where, changes, falls, values)
            values[f"{kind}_{name}"] = column
            continue
        is_usual_total = name.startswith("total") and not getattr(options, f"{name}_column")
        if is_usual_total and falls >= max(_ENOUGH_CHANGES, _FALLS_OF_NEW_COUNTS * changes):
            raise InputError(
                f"{where} falls at {falls} of its {changes} changes, which a running total does not. "
                f"Name it with new_{name.removeprefix('total_')}_column, or if it is one, with {name}_column."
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
