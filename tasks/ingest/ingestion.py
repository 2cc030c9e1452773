"""Reading one feed once: fetch, keep, parse, judge, store."""

import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from datetime import date, datetime
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from tasks.ingest.addresses import public_address
from tasks.ingest.dates import PADDED_FEEDS, last_news, without_future
from tasks.ingest.feeds import feed_named
from tasks.ingest.feeds.shape import ParsedFeed
from tasks.ingest.fetch import Fetched, fetch
from tasks.ingest.loss import describe_loss
from tasks.ingest.replay import replay
from tasks.options.settings import Settings
from tasks.runs.digests import code_digest
from tasks.runs.progress import Progress
from tasks.runs.run import FeedOutcome
from warehouse import raw
from warehouse.errors import GammawatchError, InputError
from warehouse.folder import DataFolder
from warehouse.history import History
from warehouse.runs import utc_now
from warehouse.versions import Version


@dataclass(frozen=True)
class Ingestion:
    """What is the same for every feed of a run."""

    folder: DataFolder
    settings: Settings
    progress: Progress
    accept_loss: bool = False

    def read(self, source: str, address: str, *, as_of: date | None = None) -> FeedOutcome:
        """Raises InputError or PassingError, and then the last good version stands.

        With `as_of` the files count as that day's version, not as today's.
        """
        history = History(self.folder, source)
        if not history.is_sound():
            self.progress.say(f"{history.changes_path} is damaged; restoring it from the raw copies.")
            replay(self.folder, history, self.progress)
        known_at = datetime.combine(as_of, datetime.max.time()) if as_of else utc_now()
        if not as_of and history.log.newest:
            # A version replayed as of today is dated at the end of the day.
            known_at = max(known_at, history.log.newest.known_at + datetime.resolution)
        with tempfile.TemporaryDirectory(dir=self.folder.scratch) as scratch:
            fetched = self._fetch(history, address, Path(scratch))
            version = Version(
                known_at=known_at,
                files=[item.file for item in fetched],
                reading=self.settings.reading(source).model_dump(mode="json", exclude_defaults=True),
                reader_digest=code_digest(),
            )
            # A backfilled day is always a version of its own, so that others can be put in before it.
            before = None if as_of else history.log.newest
            outcome = self._store(history, version, before, fetched, Path(scratch))
        if not as_of:
            self._note_attempt(source, address, None)
        return outcome

    def failed(self, source: str, error: GammawatchError) -> FeedOutcome:
        self._note_attempt(source, self.settings.address(source), str(error))
        return FeedOutcome(source, "failed", str(error))

    def _note_attempt(self, source: str, address: str, problem: str | None) -> None:
        history = History(self.folder, source)
        history.log.address = public_address(address)
        history.log.checked_at, history.log.problem = utc_now(), problem
        history.save()

    def _fetch(self, history: History, address: str, scratch: Path) -> list[Fetched]:
        newest = history.log.newest.files if history.log.newest else []
        before = {file.name: file for file in newest if raw.is_kept(self.folder, file.checksum)}
        max_mb = self.settings.reading(history.source).max_file_mb
        fetched = [
            fetch(part, scratch / str(number), before.get(part.name), self.settings, max_mb, self.progress)
            for number, part in enumerate(feed_named(history.source).parts(address))
        ]
        return [item for item in fetched if item]

    def _store(
        self,
        history: History,
        version: Version,
        before: Version | None,
        fetched: Sequence[Fetched],
        scratch: Path,
    ) -> FeedOutcome:
        repeated = before and (before.checksums, before.reading) == (version.checksums, version.reading)
        if not (before and repeated and before.reader_digest == version.reader_digest):
            paths = {
                file.name: item.path or raw.restore(self.folder, file.checksum, scratch / file.checksum)
                for item, file in zip(fetched, version.files, strict=True)
            }
            try:
                with self._keeping(fetched):
                    parsed = self._parse(history, version, paths)
            except InputError as error:
                _set_aside(history, version, str(error))
                raise InputError(f"{error} The version is set aside.") from None
            regions = [asdict(region) for region in parsed.regions]
            if not history.log.accepted_after(version.known_at):
                history.log.unit = parsed.unit
            if not (before and repeated and _same_as_held(history, parsed, regions)):
                history.add(version, parsed.observations, regions)
                return FeedOutcome(history.source, "new", _describe(version), parsed.notes)
        self._keep(fetched)  # In case a raw copy has been lost.
        before.files, before.reader_digest = version.files, version.reader_digest
        history.save()
        return FeedOutcome(history.source, "unchanged", _describe(before))

    def _keep(self, fetched: Sequence[Fetched]) -> None:
        for item in fetched:
            if item.path:
                raw.keep(self.folder, item.path, item.file.checksum)

    @contextmanager
    def _keeping(self, fetched: Sequence[Fetched]) -> Iterator[None]:
        """Compress on another core meanwhile. However the block ends, the copies are stored by then."""
        with ThreadPoolExecutor(1) as background:
            kept = background.submit(self._keep, fetched)
            try:
                yield
            finally:
                kept.result()

    def _parse(self, history: History, version: Version, paths: dict[str, Path]) -> ParsedFeed:
        parsed = feed_named(history.source).parse(paths, self.settings.reading(history.source))
        parsed = without_future(parsed, version.known_at.date(), version.files[0].name)
        version.layout, version.notes = parsed.layout, list(parsed.notes)
        version.region_count = len(parsed.regions)
        version.last_date = pc.max(parsed.observations["date"]).as_py()
        padded = history.source in PADDED_FEEDS
        version.last_report = (last_news(parsed.observations) if padded else None) or version.last_date
        if history.log.accepted_by(version.known_at) and not self.accept_loss:
            held = history.observations(as_of=version.known_at.date())
            if loss := describe_loss(held, _with_rate(parsed.observations), self.settings.max_loss):
                raise InputError(f"{version.files[0].name}: {loss}")
        return parsed


def _with_rate(observations: pa.Table) -> pa.Table:
    if "rate" in observations.column_names:
        return observations
    return observations.append_column("rate", pa.nulls(observations.num_rows, pa.float64()))


def _same_as_held(history: History, parsed: ParsedFeed, regions: list[dict[str, Any]]) -> bool:
    """Whether a newer reader makes the same of the same files."""
    held = history.observations().select(parsed.observations.column_names)
    return held.equals(parsed.observations) and all(region in history.log.regions for region in regions)


def _set_aside(history: History, version: Version, reason: str) -> None:
    logged = any(
        other.known_at == version.known_at
        or (other.checksums, other.set_aside) == (version.checksums, reason)
        for other in history.log.versions
    )
    if not logged:
        version.set_aside = reason
        history.log.insert(version)
        history.save()


def _describe(version: Version) -> str:
    return f"{version.region_count} regions, up to {version.last_date}"
