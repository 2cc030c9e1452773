"""A version whose weeks end on another day than those held, as when a week 53 shows them to be MMWR's."""

import numpy as np
import pyarrow as pa

from tasks.ingest.reading.dates import as_date
from tasks.options.reading import WEEKDAYS


def on_the_same_weekday(held: pa.Table, arrived: pa.Table) -> pa.Table:
    """What is held, moved to the nearest of the new days, so that the same weeks are compared."""
    if not (shift := _shift(held, arrived)):
        return held
    dates = pa.array(held["date"].to_numpy() + shift)
    return held.set_column(held.column_names.index("date"), "date", dates)


def note_on_moved_weeks(held: pa.Table, arrived: pa.Table) -> list[str]:
    if not _shift(held, arrived):
        return []
    before, now = (WEEKDAYS[_weekday(rows) or 0].title() for rows in (held, arrived))
    return [f"Its weeks now end on {now} and no longer on {before}, so every date has moved."]


def _shift(held: pa.Table, arrived: pa.Table) -> int:
    before, now = _weekday(held), _weekday(arrived)
    return 0 if before is None or now is None else (now - before + 3) % 7 - 3


def _weekday(rows: pa.Table) -> int | None:
    """That of all its dates, if it has several."""
    days = rows["date"].unique().to_numpy(zero_copy_only=False).astype(np.int64)
    return as_date(days[0]).weekday() if len(days) > 1 and not np.ptp(days % 7) else None
