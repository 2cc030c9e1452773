"""The analyst's file of counts to replace or exclude."""

from dataclasses import replace
from pathlib import Path
from typing import Literal

import numpy as np
import pyarrow.compute as pc

from tasks.ingest.reading.dates import as_date, read_dates
from tasks.ingest.reading.formats import read_one
from tasks.ingest.reading.numbers import read_counts
from tasks.ingest.reading.sheet import Cells, Sheet, any_of, fold, plain
from tasks.ingest.regions import gazetteer
from tasks.modelling.series import Correction
from tasks.options.reading import ReadingOptions
from tasks.options.settings import Settings
from warehouse.errors import InputError

_COLUMNS = ("source", "region", "date", "measure", "value", "reason")
_EXCLUDE = ("exclude", "excluded")
_MEASURES: dict[str, Literal["cases", "deaths"]] = {
    "cases": "cases",
    "newcases": "cases",
    "deaths": "deaths",
    "newdeaths": "deaths",
}


def corrections_in(settings: Settings, notes: list[str] | None = None) -> tuple[Correction, ...]:
    return read_corrections(settings.corrections, settings, notes) if settings.corrections else ()


def read_corrections(
    path: Path, options: ReadingOptions | None = None, notes: list[str] | None = None
) -> tuple[Correction, ...]:
    """`options` may settle the order of dates, the decimal mark and the encoding. Guesses go to `notes`."""
    settled = options.model_dump(include={"date_order", "decimal_mark", "encoding"}) if options else {}
    options = ReadingOptions(missing_values=_EXCLUDE, **settled)
    sheet = _without_remarks(read_one({str(path): path}, any_of(_COLUMNS), options))
    if notes is not None:
        notes.extend(sheet.notes)
    sources, regions, dates, measures, values, reasons = map(sheet.need, _COLUMNS)
    days, counts = read_dates(dates, options), read_counts(values, options)
    corrections: dict[Correction, tuple[int, Correction]] = {}
    for row, count in enumerate(counts.tolist()):
        if count < 0:
            raise values.error(row, "is below zero. Give the day's true count, or 'exclude'.")
        correction = Correction(
            source=plain(_filled(sources, row)),
            region=_region_code(_filled(regions, row)),
            date=as_date(days[row]),
            measure=_measure(measures, row),
            value=None if np.isnan(count) else count,
            reason=gazetteer.tidy(_filled(reasons, row)),
        )
        first, earlier = corrections.setdefault(replace(correction, value=None, reason=""), (row, correction))
        if earlier.value != correction.value:
            raise InputError(
                f"{sheet.name}, {sheet.line(first)} and {sheet.line(row)}: two corrections of the "
                f"{correction.measure} of {correction.region} on {correction.date}. Keep one."
            )
    return tuple(correction for _, correction in corrections.values())


def _without_remarks(sheet: Sheet) -> Sheet:
    """Drop rows that are commented out, and those with nothing beyond a first cell."""
    columns = [sheet.need(name).text for name in _COLUMNS]
    filled = np.sum([pc.not_equal(text, "").to_numpy(zero_copy_only=False) for text in columns], axis=0)
    commented = pc.starts_with(sheet.columns[0][1], "#").to_numpy(zero_copy_only=False)
    return sheet.keep((filled > 1) & ~commented)


def _filled(cells: Cells, row: int) -> str:
    if text := cells.text[row].as_py():
        return text
    raise InputError(f"{cells.locate(row)} is empty. Every correction needs one.")


def _measure(cells: Cells, row: int) -> Literal["cases", "deaths"]:
    if measure := _MEASURES.get(fold(cells.text[row].as_py())):
        return measure
    raise cells.error(row, "is neither 'cases' nor 'deaths'.")


def _region_code(text: str) -> str:
    found = gazetteer.by_code(text) or gazetteer.by_name(text)
    return found.region if found else text.upper()
