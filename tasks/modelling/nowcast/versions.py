"""The newest weeks of a source's recent versions, which is all that a nowcast learns from."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, timedelta

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from warehouse.arrow import arrow_schema
from warehouse.history import History
from warehouse.tables.observations import OBSERVATION_HISTORY

# A report counts as settled when it is this much older than its version's last day.
SETTLED_DAYS = 28
# The settled days that are kept too, since they show when a whole series was restated.
KEPT_DAYS = SETTLED_DAYS + 14
# No more versions than this are learned from, and none that ends longer ago than a year.
MOST_VERSIONS = 40
MEMORY = timedelta(days=365)


@dataclass(frozen=True)
class RecentVersion:
    """The rows of one version from some day on, as region, date and value. `last_date` is its last day."""

    last_date: date
    rows: pa.Table

    @classmethod
    def of(cls, observations: pa.Table, unit: str, since: date | None = None) -> "RecentVersion | None":
        """The rows that are still filling in, or were when the source ended on `since`."""
        if not observations.num_rows:
            return None
        last_date, column = pc.max(observations["date"]).as_py(), value_column(unit)
        rows = observations.select(["region", "date", column]).rename_columns({column: "value"})
        recent = pc.field("date") > _before(since or last_date, KEPT_DAYS)
        return cls(last_date, rows.filter(pc.field("value").is_valid() & recent))

    @classmethod
    def joined(cls, pieces: Iterable[pa.Table], unit: str, since: date | None) -> "RecentVersion | None":
        parts = [part for piece in pieces if (part := cls.of(piece, unit, since))]
        if not parts:
            return None
        last_date, rows = max(part.last_date for part in parts), pa.concat_tables(part.rows for part in parts)
        return cls(last_date, rows.filter(pc.field("date") > _before(since or last_date, KEPT_DAYS)))

    @property
    def ages(self) -> np.ndarray:
        """Days from each row to `last_date`, not to today, so that a late download changes nothing."""
        return (np.datetime64(self.last_date) - self.rows["date"].to_numpy()).astype(int)


def value_column(unit: str) -> str:
    return "rate" if unit == "rate" else "new_cases"


def training_versions(earlier: Iterable[RecentVersion | None], last_date: date) -> list[RecentVersion]:
    """Of versions given oldest first, the last one for each last date before `last_date`."""
    by_last_date = {
        each.last_date: each
        for each in earlier
        if each and timedelta(0) < last_date - each.last_date <= MEMORY
    }
    return [by_last_date[day] for day in sorted(by_last_date)[-MOST_VERSIONS:]]


def stored_versions(history: History, as_of: date | None = None) -> list[RecentVersion]:
    """The versions before the one that is held now, or was at the end of `as_of`."""
    end = datetime.combine(as_of or date.max, datetime.max.time())
    held = [version for version in history.log.accepted if version.known_at <= end and version.last_date]
    if len(held) < 2:
        return []
    last_date, unit = held[-1].last_date or date.min, history.log.unit
    moments = {
        version.last_date: version.known_at
        for version in held
        if version.last_date and timedelta(0) < last_date - version.last_date <= MEMORY
    }
    last_dates = sorted(moments)[-MOST_VERSIONS:]
    if not last_dates:
        return []
    recent = pc.field("date") > _before(last_dates[0], KEPT_DAYS)
    changes = pq.read_table(history.changes_path, schema=arrow_schema(OBSERVATION_HISTORY), filters=recent)
    return training_versions(
        (RecentVersion.of(_standing(changes, moments[day]), unit) for day in last_dates), last_date
    )


def _standing(changes: pa.Table, moment: datetime) -> pa.Table:
    superseded = pc.field("superseded_at")
    return changes.filter((pc.field("known_at") <= moment) & (superseded.is_null() | (superseded > moment)))


def _before(day: date, days: int) -> date:
    return day - min(timedelta(days=days), day - date.min)
