"""Rows with counts but no place. They may be a total or the cases of nowhere, and make no series."""

import numpy as np

from models.common import Floats
from tasks.ingest.feeds.own._layout.usual_places import usual_places
from tasks.ingest.feeds.own._undated import set_aside
from tasks.ingest.reading._profile import Column
from tasks.ingest.reading.sheet import Sheet, quoted
from tasks.options.reading import ReadingOptions


def without_placeless(
    sheet: Sheet, values: dict[str, Floats], options: ReadingOptions
) -> tuple[Sheet, dict[str, Floats]]:
    """If they are the half or more, as under merged cells, they stay and refuse the file."""
    if options.rows_are == "cases" or not (places := usual_places(sheet.on_trial(), options)):
        return sheet, values
    blank = np.ones(sheet.height, bool)
    for column in map(Column, places):
        blank &= np.array([not text for text in column.labels], bool)[column.codes]
    if not 0 < blank.mean() < 0.5:
        return sheet, values
    sheet = set_aside(sheet, blank, "have no place", f"under {quoted(places[0].title)}", options)
    return sheet, {name: column[~blank] for name, column in values.items()}
