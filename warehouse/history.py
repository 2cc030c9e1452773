"""One source's versions, and its observations as changes from version to version."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date, datetime
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from warehouse.arrow import arrow_schema, stack, to_arrow
from warehouse.files import rename, replacing, seal
from warehouse.folder import DataFolder
from warehouse.parquet import parquet_writer
from warehouse.pieces import in_region_order, pieces_of, read_pieces, side_by_side
from warehouse.spans import with_arrival
from warehouse.tables.observations import OBSERVATION_HISTORY, OBSERVATIONS
from warehouse.versions import Version, VersionLog, end_of

_SCHEMA = arrow_schema(OBSERVATION_HISTORY)


class Stretch(NamedTuple):
    """Successive versions, as the rows of the history from `begins` until another version follows."""

    begins: datetime
    until: datetime
    pieces: Iterable[pa.Table]


class History:
    """The log names the file of changes, so saving the log is what commits a version.

    The changes are in the order of their key.
    """

    def __init__(self, folder: DataFolder, source: str) -> None:
        self.source = source
        self.directory = folder.history / source
        self.log = VersionLog.load(self.directory)

    @property
    def changes_path(self) -> Path:
        return self.directory / f"changes-{self.log.changes_seal}.parquet"

    def is_intact(self) -> bool:
        return self.log.changes_seal is None or seal(self.changes_path) == self.log.changes_seal

    def changes(self) -> pa.Table:
        if self.log.changes_seal is None:
            return stack(OBSERVATION_HISTORY, [])
        with self.changes_path.open("rb") as file:
            return pq.read_table(file, schema=_SCHEMA)

    def change_pieces(self) -> Iterator[pa.Table]:
        """`changes`, a few whole regions at a time."""
        if self.log.changes_seal is not None:
            yield from read_pieces(self.changes_path, _SCHEMA)

    def observations(self, as_of: date | None = None) -> pa.Table:
        """What we hold now, or held at the end of the given day."""
        return stack(OBSERVATIONS, list(self.pieces(as_of)))

    def pieces(self, as_of: date | None = None) -> Iterator[pa.Table]:
        """`observations`, a few whole regions at a time."""
        for changes in self.change_pieces():
            standing = pc.is_null(changes["superseded_at"])
            if as_of is not None:
                end = end_of(as_of)
                lasting = pc.fill_null(pc.greater(changes["superseded_at"], end), True)
                standing = pc.and_(pc.less_equal(changes["known_at"], end), lasting)
            if (rows := changes.select(OBSERVATIONS.column_names).filter(standing)).num_rows:
                yield rows

    def add(self, version: Version, observations: pa.Table, regions: list[dict[str, Any]]) -> None:
        with replacing(self._fresh) as partial:
            self.write_with(version, observations, partial)
        self.commit(version, self._fresh, regions)

    def write_with(
        self,
        version: Version,
        observations: pa.Table,
        target: Path,
        advance: Callable[[int, int], None] = lambda done, total: None,
        earlier: Sequence[Stretch] = (),
    ) -> None:
        """Write the changes as they are with these versions among them. The history itself is not touched."""
        following = self.log.accepted_after(version.known_at)
        streams = (
            (self.change_pieces(), _SCHEMA),
            (pieces_of(in_region_order(observations)), observations.schema),
            *((stretch.pieces, _SCHEMA) for stretch in earlier),
        )

        def merged() -> Iterator[pa.Table]:
            done = 0
            for held, arrived, *spans in side_by_side(*streams):
                for stretch, rows in zip(earlier, spans, strict=True):
                    held = with_arrival(held, rows, stretch.begins, stretch.until)
                yield self.with_version(held, arrived, version, following)
                advance(done := done + arrived.num_rows, observations.num_rows)

        _write(merged(), target)

    def commit(
        self, version: Version, changes: Path, regions: list[dict[str, Any]], earlier: Sequence[Version] = ()
    ) -> None:
        """Take in the versions, with the file that `write_with` wrote for them."""
        following = self.log.accepted_after(version.known_at)
        known = {place["region"]: place for place in self.log.regions}
        named = {place["region"]: place for place in regions}
        self.log.regions = list((named | known if following else known | named).values())
        self.log.insert(version, *earlier)
        self.adopt(changes)

    def with_version(
        self, held: pa.Table, observations: pa.Table, version: Version, following: Version | None = None
    ) -> pa.Table:
        next_time = following.known_at if following else None
        columns = {name: observations[name] for name in observations.column_names}
        times = {"source": self.source, "known_at": version.known_at, "superseded_at": next_time}
        return with_arrival(held, to_arrow(OBSERVATION_HISTORY, columns | times), version.known_at, next_time)

    def store(self, changes: pa.Table) -> None:
        with replacing(self._fresh) as partial:
            _write(pieces_of(in_region_order(changes)), partial)
        self.adopt(self._fresh)

    def adopt(self, changes: Path) -> None:
        """Move this file in as the changes, and save the log."""
        self.log.changes_seal = seal(changes)
        self.directory.mkdir(parents=True, exist_ok=True)
        rename(changes, self.changes_path)
        self.save()
        for path in self.directory.glob("changes-*.parquet"):
            if path != self.changes_path:
                path.unlink()

    def save(self) -> None:
        self.log.save(self.directory)

    @property
    def _fresh(self) -> Path:
        return self.directory / "changes-new.parquet"


def _write(pieces: Iterable[pa.Table], target: Path) -> None:
    with parquet_writer(target, _SCHEMA) as writer:
        for rows in pieces:
            if rows.num_rows:
                writer.write_table(rows)
