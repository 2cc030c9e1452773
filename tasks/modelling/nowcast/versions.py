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
class Recent:
    """The rows of one version from some day on, as region, date and value. `edge` is its last day."""

    edge: date
    rows: pa.Table

    @classmethod
    def of(cls, observations: pa.Table, unit: str, since: date | None = None) -> "Recent | None":
        """The rows that are still filling in, or were when the source ended on `since`."""
        if not observations.num_rows:
            return None
        edge, column = pc.max(observations["date"]).as_py(), value_column(unit)
        rows = observations.select(["region", "date", column]).rename_columns({column: "value"})
        recent = pc.field("date") > _before(since or edge, KEPT_DAYS)
        return cls(edge, rows.filter(pc.field("value").is_valid() & recent))

    @classmethod
    def joined(cls, pieces: Iterable[pa.Table], unit: str, since: date | None) -> "Recent | None":
        parts = [part for piece in pieces if (part := cls.of(piece, unit, since))]
        if not parts:
            return None
        edge, rows = max(part.edge for part in parts), pa.concat_tables(part.rows for part in parts)
        return cls(edge, rows.filter(pc.field("date") > _before(since or edge, KEPT_DAYS)))

    @property
    def ages(self) -> np.ndarray:
        """Days from each row to the edge. The edge, not the clock, so a late download changes nothing."""
        return (np.datetime64(self.edge) - self.rows["date"].to_numpy()).astype(int)


def value_column(unit: str) -> str:
    return "rate" if unit == "rate" else "new_cases"


def teachers(earlier: Iterable[Recent | None], edge: date) -> list[Recent]:
    """Of versions given oldest first, the last one for each edge before `edge`."""
    by_edge = {each.edge: each for each in earlier if each and timedelta(0) < edge - each.edge <= MEMORY}
    return [by_edge[day] for day in sorted(by_edge)[-MOST_VERSIONS:]]


def stored_versions(history: History, as_of: date | None = None) -> list[Recent]:
    """The versions before the one that is held now, or was at the end of `as_of`."""
    end = datetime.combine(as_of or date.max, datetime.max.time())
    held = [version for version in history.log.accepted if version.known_at <= end and version.last_date]
    if len(held) < 2:
        return []
    edge, unit = held[-1].last_date or date.min, history.log.unit
    moments = {
        version.last_date: version.known_at
        for version in held
        if version.last_date and timedelta(0) < edge - version.last_date <= MEMORY
    }
    edges = sorted(moments)[-MOST_VERSIONS:]
    if not edges:
        return []
    recent = pc.field("date") > _before(edges[0], KEPT_DAYS)
    changes = pq.read_table(history.changes_path, schema=arrow_schema(OBSERVATION_HISTORY), filters=recent)
    return teachers((Recent.of(_standing(changes, moments[day]), unit) for day in edges), edge)


def _standing(changes: pa.Table, moment: datetime) -> pa.Table:
    superseded = pc.field("superseded_at")
    return changes.filter((pc.field("known_at") <= moment) & (superseded.is_null() | (superseded > moment)))


def _before(day: date, days: int) -> date:
    return day - min(timedelta(days=days), day - date.min)
