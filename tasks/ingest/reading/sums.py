"""The row of sums that a spreadsheet puts above or below a table."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tasks.ingest.reading.columns import numbered
from tasks.ingest.reading.sheet import Sheet

_LABEL = re.compile(r"(grand )?(totals?|sum|summe|gesamt|totaal|totale)[:.]?", re.IGNORECASE)
_EDGE_ROWS = 5
_LABEL_COLUMNS = 16


def without_sum_row(sheet: Sheet) -> Sheet:
    """Its label stands once in its column. One that recurs is a place with a series of its own."""
    height = sheet.height
    edges = {*range(height)[:_EDGE_ROWS], *range(height)[-_EDGE_ROWS:]}
    for _, text in sheet.columns[:_LABEL_COLUMNS]:
        for row in edges:
            if _LABEL.fullmatch(text[row].as_py()) and _stands_once(text, row):
                sheet.notes.append(f"{sheet.name}, {sheet.line(row)} was passed over as a sum of other rows.")
                return sheet.keep(np.arange(height) != row, "they are sums of other rows")
    return sheet


def _stands_once(text: pa.Array, row: int) -> bool:
    texts, indices = numbered(text)
    is_label = pc.match_substring_regex(texts, f"^{_LABEL.pattern}$", ignore_case=True)
    return len(texts) > 1 and np.count_nonzero(is_label.to_numpy(zero_copy_only=False)[indices]) == 1
