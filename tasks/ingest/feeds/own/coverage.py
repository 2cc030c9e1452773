"""The share of a place's reporters, such as hospitals, that stand behind each count."""

from collections.abc import Mapping

import numpy as np

from models.common import Floats
from tasks.ingest.feeds.own import headers
from tasks.ingest.reading.numbers import read_rates
from tasks.ingest.reading.sheet import Cells, Sheet
from tasks.options.reading import ReadingOptions
from warehouse.errors import InputError

# Where the list of reporters is out of date, a few more report than were expected.
_LARGEST_SHARE = 1.2


def coverage_in(sheet: Sheet, columns: Mapping[str, Cells], options: ReadingOptions) -> dict[str, Floats]:
    """Empty if the table has none. A flaw in a column that no setting names does not refuse the file."""
    beside_counts = tuple(cells.title + headers.NHSN_COVERAGE for cells in columns.values())
    if not (cells := headers.column(sheet, options, "coverage_column", beside_counts + headers.COVERAGES)):
        return {}
    try:
        shares = _shares(cells, options)
    except InputError as error:
        if options.coverage_column:
            raise
        sheet.notes.append(f"{error} So the share of reporters is not read.")
        return {}
    cells.taken_for("coverage")
    return {"coverage": shares}


def _shares(cells: Cells, options: ReadingOptions) -> Floats:
    """From 0 to 1, whether the file has shares or percentages."""
    values = read_rates(cells, options)
    in_percent = (values > _LARGEST_SHARE).any() or any("%" in text for text in cells.texts())
    shares = values / 100 if in_percent else values
    if (too_large := shares > _LARGEST_SHARE).any():
        raise cells.error(
            int(too_large.argmax()),
            "is no share of reporters. Give coverage_column a share from 0 to 1, or a percentage.",
        )
    return np.minimum(shares, 1)
