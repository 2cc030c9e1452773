"""Of `tasks.ingest.feeds.own.calendar`."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from tasks.ingest.feeds.own._written_periods import calendar_column
from tasks.ingest.feeds.own.seasons import first_year
from tasks.ingest.reading.sheet import Sheet, quoted
from tasks.options.reading import ReadingOptions
from warehouse.errors import InputError


def dated_cases(sheet: Sheet, options: ReadingOptions) -> NDArray[np.bool_]:
    """A single case's day is often unknown. One that is mistyped is still refused later."""
    once, indices = calendar_column(sheet, options).once()
    dated = np.array([any(map(str.isdigit, text)) for text in once.texts()], bool)[indices]
    if not dated.any():
        raise InputError(
            f"{sheet.name} has no date under {quoted(once.title)}. Name the dates with date_column."
        )
    if not dated.all():
        sheet.notes.append(
            f"{sheet.name}: {(~dated).sum():,} cases have no {quoted(once.title)} and are left out."
        )
    return dated


def are_years(texts: Sequence[str]) -> bool:
    """Or seasons."""
    found = [bool(re.fullmatch(r"(19|20)\d\d([.,]0)?", text) or first_year(text)) for text in texts if text]
    return 2 * sum(found) > len(found)


def no_dates(sheet: Sheet) -> InputError:
    return sheet.lacks("column of dates or weeks that we recognise", "Name it with date_column.")
