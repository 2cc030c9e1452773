"""A list of single cases, as a table in which each row counts one."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from tasks.ingest.reading.columns import respelled
from tasks.ingest.reading.sheet import Sheet, listed
from tasks.ingest.reading.sums import without_sum_row

ONE_EACH = "one for each row"


def with_one_case_a_row(sheet: Sheet) -> Sheet:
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
