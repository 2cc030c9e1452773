"""A version whose weeks end on another day than those held, as when a week 53 shows them to be MMWR's."""

import numpy as np
import pyarrow as pa

from models._periods import Period, period_of
from tasks.ingest.reading.dates import as_date
from tasks.options.reading import WEEKDAYS


def redated(earlier: pa.Table, later: pa.Table) -> pa.Table:
    """The earlier observations under the dates that their weeks have now, so that the two can be compared."""
    before, now = _weekday(earlier), _weekday(later)
    if before is None or now is None or before == now:
        return earlier
    # Saturday is one day back for MMWR weeks, and six days on for dates that turn out to be first days.
    forward, old, new = (now - before) % 7, _weekly_sums(earlier), _weekly_sums(later)

    def mismatch(shift: int) -> tuple[float, float, int]:
        gaps = [abs(total - new[day + shift]) for day, total in old.items() if day + shift in new]
        # Through a quiet year most weeks are alike under either shift, and only the others tell.
        return (
            (float(np.median(gaps)), float(np.mean(gaps)), abs(shift))
            if gaps
            else (np.inf, np.inf, abs(shift))
        )

    dates = pa.array(earlier["date"].to_numpy() + min(forward, forward - 7, key=mismatch))
    return earlier.set_column(earlier.column_names.index("date"), "date", dates)


def note_on_moved_weeks(earlier: pa.Table, later: pa.Table) -> list[str]:
    before, now = _weekday(earlier), _weekday(later)
    if before is None or now is None or before == now:
        return []
    return [
        f"Its weeks now end on {WEEKDAYS[now].title()} and no longer on {WEEKDAYS[before].title()}, "
        "so every date has moved."
    ]


def _weekday(rows: pa.Table) -> int | None:
    """That of all its dates, if it has several."""
    days = rows["date"].unique().to_numpy(zero_copy_only=False).astype(np.int64)
    return as_date(days[0]).weekday() if period_of(days) is Period.WEEK else None


def _weekly_sums(rows: pa.Table) -> dict[int, float]:
    days, week = np.unique(rows["date"].to_numpy().astype(np.int64), return_inverse=True)
    columns = [
        rows[name].to_numpy().astype(float)
        for name in ("new_cases", "new_deaths", "rate")
        if name in rows.column_names
    ]
    return dict(zip(days.tolist(), np.bincount(week, np.nansum(columns, axis=0)).tolist(), strict=True))
