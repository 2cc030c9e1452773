"""One source's versions, and its observations as changes from version to version."""

from datetime import date, datetime
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from warehouse.arrow import arrow_schema, stack, to_arrow
from warehouse.files import replacing, seal
from warehouse.folder import DataFolder
from warehouse.parquet import write_parquet
from warehouse.sql import arrow, connect
from warehouse.tables.observations import OBSERVATION_HISTORY, OBSERVATIONS, VALUES
from warehouse.versions import Version, VersionLog

_COUNTS = ", ".join(column.name for column in VALUES)

# Cut the span of the new version out of what is held, put the version in, and join neighbouring
# spans with equal values. A version may so be added before, between or after the others.
_INSERT = f"""
WITH pieces AS (
    SELECT * REPLACE (least(superseded_at, $known_at) AS superseded_at) FROM held WHERE known_at < $known_at
    UNION ALL SELECT * FROM arrived
    UNION ALL SELECT * REPLACE (greatest(known_at, $next) AS known_at) FROM held
    WHERE coalesce(superseded_at, 'infinity') > $next
), marked AS (
    SELECT *, lag(superseded_at) OVER w IS DISTINCT FROM known_at
        OR lag(row({_COUNTS})) OVER w IS DISTINCT FROM row({_COUNTS}) AS changed
    FROM pieces WINDOW w AS (PARTITION BY region, date ORDER BY known_at)
), spans AS (
    SELECT *, count_if(changed) OVER (PARTITION BY region, date ORDER BY known_at) AS span FROM marked
)
SELECT source, region, date, {_COUNTS}, min(known_at) AS known_at,
    arg_max_null(superseded_at, known_at) AS superseded_at
FROM spans GROUP BY source, region, date, {_COUNTS}, span ORDER BY region, date, known_at
"""


class History:
    """The log names the file of changes, so saving the log is what commits a version."""

    def __init__(self, folder: DataFolder, source: str) -> None:
        self.source = source
        self.directory = folder.history / source
        self.log = VersionLog.load(self.directory)

    @property
    def changes_path(self) -> Path:
        return self.directory / f"changes-{self.log.changes_seal}.parquet"

    def is_sound(self) -> bool:
        return self.log.changes_seal is None or seal(self.changes_path) == self.log.changes_seal

    def changes(self) -> pa.Table:
        if self.log.changes_seal is None:
            return stack(OBSERVATION_HISTORY, [])
        with self.changes_path.open("rb") as file:
            return pq.read_table(file, schema=arrow_schema(OBSERVATION_HISTORY))

    def observations(self, as_of: date | None = None) -> pa.Table:
        """What we hold now, or held at the end of the given day."""
        standing = pc.field("superseded_at").is_null()
        if as_of is not None:
            end = datetime.combine(as_of, datetime.max.time())
            standing = (pc.field("known_at") <= end) & (standing | (pc.field("superseded_at") > end))
        return self.changes().filter(standing).select(OBSERVATIONS.column_names)

    def add(self, version: Version, observations: pa.Table, regions: list[dict[str, Any]]) -> None:
        following = self.log.accepted_after(version.known_at)
        changes = self.with_version(self.changes(), observations, version, following)
        known = {place["region"]: place for place in self.log.regions}
        named = {place["region"]: place for place in regions}
        self.log.regions = list((named | known if following else known | named).values())
        self.log.insert(version)
        self.store(changes)

    def with_version(
        self, held: pa.Table, observations: pa.Table, version: Version, following: Version | None = None
    ) -> pa.Table:
        next_time = following.known_at if following else None
        columns = {name: observations[name] for name in observations.column_names}
        times = {"source": self.source, "known_at": version.known_at, "superseded_at": next_time}
        arrived = to_arrow(OBSERVATION_HISTORY, columns | times)
        if not held.num_rows:
            return arrived
        with connect() as connection:
            connection.register("held", held)
            connection.register("arrived", arrived)
            merged = arrow(connection, _INSERT, {"known_at": version.known_at, "next": next_time})
            return merged.select(arrived.column_names).cast(arrived.schema)

    def store(self, changes: pa.Table) -> None:
        fresh = self.directory / "changes-new.parquet"
        with replacing(fresh) as partial:
            write_parquet(changes, partial)
        self.log.changes_seal = seal(fresh)
        fresh.replace(self.changes_path)
        self.save()
        for path in self.directory.glob("changes-*.parquet"):
            if path != self.changes_path:
                path.unlink()

    def save(self) -> None:
        self.log.save(self.directory)
