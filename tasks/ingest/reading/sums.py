"""The row of sums that a spreadsheet puts above or below a table."""

import re

import numpy as np
import pyarrow.compute as pc

from tasks.ingest.reading.sheet import Sheet

_LABEL = re.compile(r"(grand )?(totals?|sum|summe|gesamt|totaal|totale):?", re.IGNORECASE)
_EDGE_ROWS = 5
_LABEL_COLUMNS = 16


def without_sum_row(sheet: Sheet) -> Sheet:
    """Its label stands once in its column. One that recurs is a place with a series of its own."""
    height = len(sheet.columns[0][1])
    edges = {*range(height)[:_EDGE_ROWS], *range(height)[-_EDGE_ROWS:]}
    for _, text in sheet.columns[:_LABEL_COLUMNS]:
        for row in edges:
            if _LABEL.fullmatch(text[row].as_py()) and pc.sum(pc.equal(text, text[row])).as_py() == 1:
                sheet.notes.append(f"{sheet.name}, {sheet.line(row)} was passed over as a sum of other rows.")
                return sheet.keep(np.arange(height) != row)
    return sheet
