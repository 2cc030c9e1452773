"""Reading one feed once: fetch, keep, parse, judge, store."""

import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import date, datetime
from pathlib import Path

from tasks.ingest.addresses import is_url, public_address
from tasks.ingest.examination import Examination, Findings
from tasks.ingest.feeds import feed_named
from tasks.ingest.feeds.shape import Part
from tasks.ingest.fetch import Fetched, fetch
from tasks.ingest.isolation import examine
from tasks.ingest.replay import replay
from tasks.ingest.strata import stored
from tasks.options.settings import Settings
from tasks.runs._code import code_behind
from tasks.runs.progress import Progress
from tasks.runs.run import FeedOutcome
from warehouse import raw
from warehouse.errors import GammawatchError, InputError
from warehouse.folder import DataFolder
from warehouse.history import History
from warehouse.runs import utc_now
from warehouse.strata import is_stratum
from warehouse.versions import RawFile, Version

_MOST_BYTES_MEANWHILE = 250_000_000


@dataclass(frozen=True)
class Ingestion:
    """What is the same for every feed of a run."""

    folder: DataFolder
    settings: Settings
    progress: Progress
    accept_loss: bool = False
    # By URL, the source for which a file was fetched, and the file. One file may serve several feeds.
    downloaded: dict[str, tuple[str, RawFile]] = field(default_factory=dict, compare=False, repr=False)

    def read(self, source: str, address: str, *, as_of: date | None = None) -> FeedOutcome:
        """Raises InputError or PassingError, and then the last good version stands.

        With `as_of` the files count as that day's version, not as today's.
        """
        history = self._intact_history(source)
        known_at = datetime.combine(as_of, datetime.max.time()) if as_of else utc_now()
        if not as_of and history.log.newest:
            # A version replayed as of today is dated at the end of the day.
            known_at = max(known_at, history.log.newest.known_at + datetime.resolution)
        with tempfile.TemporaryDirectory(dir=self.folder.scratch) as scratch:
            fetched = self._fetch(history, address, Path(scratch))
            version = self._version(source, known_at, fetched)
            # A backfilled day is always a version of its own, so that others can be put in before it.
            before = None if as_of else history.log.newest
            outcome = self._store(history, version, before, fetched, Path(scratch))
            outcome = self._store_strata(history, known_at, fetched, Path(scratch), outcome, as_of)
        if not as_of:
            self._note_attempt(source, address, None)
        return outcome

    def failed(self, source: str, error: GammawatchError) -> FeedOutcome:
        self._note_attempt(source, self.settings.address(source), str(error))
        return FeedOutcome(source, "failed", str(error))

    def _intact_history(self, source: str) -> History:
        history = History(self.folder, source)
        if not history.is_intact():
            self.progress.say(f"{history.changes_path} is damaged; restoring it from the raw copies.")
            replay(self.folder, history, self.progress)
        return history

    def _version(self, source: str, known_at: datetime, fetched: Sequence[Fetched]) -> Version:
        return Version(
            known_at=known_at,
            files=[item.file for item in fetched],
            reading=self.settings.reading(source).model_dump(mode="json", exclude_defaults=True),
            reader_digest=code_behind("tasks.ingest"),
        )

    def _store_strata(
        self,
        total: History,
        known_at: datetime,
        fetched: Sequence[Fetched],
        scratch: Path,
        outcome: FeedOutcome,
        as_of: date | None,
    ) -> FeedOutcome:
        """Store each group from the files that gave its total, and add them to the total's outcome."""
        groups = []
        for source in stored.strata_of(total, known_at):
            history = self._intact_history(source)
            before = None if as_of else history.log.newest
            missed = [] if as_of else stored.missed_by(history, total)
            try:
                version = self._version(source, known_at, fetched)
                groups.append(self._store(history, version, before, fetched, scratch))
            except InputError as error:
                raise InputError(f"The total is stored, but not its group {source}: {error}") from None
            self._catch_up(history, missed)
        return stored.with_strata(outcome, total, known_at, groups, self.settings)

    def _catch_up(self, group: History, earlier: Sequence[Version]) -> None:
        """Give a group its total's earlier versions from the raw copies, so that it has a nowcast."""
        if earlier:
            self.progress.say(f"{group.source}: reading {len(earlier)} earlier versions from the raw copies.")
        for version in earlier:
            fetched = [Fetched(file, None) for file in version.files]
            # An earlier file may lack the groups, or its copy be lost. The group does without it.
            with tempfile.TemporaryDirectory(dir=self.folder.scratch) as scratch, suppress(GammawatchError):
                anew = self._version(group.source, version.known_at, fetched)
                self._store(group, anew, None, fetched, Path(scratch))

    def _note_attempt(self, source: str, address: str, problem: str | None) -> None:
        history = History(self.folder, source)
        history.log.address = public_address(address)
        history.log.checked_at, history.log.problem = utc_now(), problem
        history.save()

    def _fetch(self, history: History, address: str, scratch: Path) -> list[Fetched]:
        newest = {file.name: file for file in history.log.newest.files} if history.log.newest else {}
        fetched = [
            self._fetch_part(history.source, part, scratch / str(number), newest.get(part.name))
            for number, part in enumerate(feed_named(history.source).parts(address))
        ]
        return [item for item in fetched if item]

    def _fetch_part(self, source: str, part: Part, target: Path, before: RawFile | None) -> Fetched | None:
        max_mb = self.settings.reading(source).max_file_mb
        before = before if before and raw.is_kept(self.folder, before.checksum) else None
        if not is_url(part.address):
            return fetch(part, target, before, self.settings, max_mb, self.progress)
        fetched_for, file = self.downloaded.get(part.address, (source, None))
        if file and fetched_for != source and raw.is_kept(self.folder, file.checksum):
            return Fetched(file.model_copy(update={"name": part.name}), None)
        if item := fetch(part, target, before, self.settings, max_mb, self.progress):
            self.downloaded[part.address] = source, item.file
        return item

    def _store(
        self,
        history: History,
        version: Version,
        before: Version | None,
        fetched: Sequence[Fetched],
        scratch: Path,
    ) -> FeedOutcome:
        repeated = before and (before.checksums, before.reading) == (version.checksums, version.reading)
        if before and repeated and before.reader_digest == version.reader_digest:
            self._keep(history, version, fetched)  # In case a raw copy has been lost.
        else:
            found = self._examine(history, version, fetched, scratch, repeated=bool(repeated))
            if not history.log.accepted_after(version.known_at):
                found.describe_in(history.log)
            if found.changes:
                history.commit(found.version, found.changes, found.regions, found.earlier)
                notes, reading = tuple(found.version.notes), tuple(found.reading)
                return FeedOutcome(history.source, "new", _describe(found.version), notes, reading=reading)
            if before:
                before.strata = found.version.strata
        assert before  # Only a repeated version has no changes.
        before.files, before.reader_digest = version.files, version.reader_digest
        history.save()
        return FeedOutcome(history.source, "unchanged", _describe(before))

    def _examine(
        self, history: History, version: Version, fetched: Sequence[Fetched], scratch: Path, *, repeated: bool
    ) -> Findings:
        paths = {
            file.name: item.path or raw.restore(self.folder, file.checksum, scratch / file.checksum)
            for item, file in zip(fetched, version.files, strict=True)
        }
        # The total vouches for a version. A small group may lose much of little.
        max_loss = None if self.accept_loss or is_stratum(history.source) else self.settings.max_loss
        options, target = self.settings.reading(history.source), scratch / "changes.parquet"
        examination = Examination(history, version, paths, options, target, max_loss, repeated)
        try:
            with self._keeping(history, version, fetched):
                return examine(examination, self.progress)
        except InputError as error:
            _set_aside(history, version, str(error))
            raise InputError(f"{error} The version is set aside.") from None

    def _keep(self, history: History, version: Version, fetched: Sequence[Fetched]) -> None:
        for item in fetched:
            if item.path:
                raw.keep(
                    self.folder, item.path, item.file.checksum, history.log.forerunner(version, item.file)
                )

    @contextmanager
    def _keeping(self, history: History, version: Version, fetched: Sequence[Fetched]) -> Iterator[None]:
        """However the block ends, the copies are stored by then: on another core, if memory allows."""
        if sum(item.path.stat().st_size for item in fetched if item.path) > _MOST_BYTES_MEANWHILE:
            self._keep(history, version, fetched)
            yield
            return
        with ThreadPoolExecutor(1) as background:
            kept = background.submit(self._keep, history, version, fetched)
            try:
                yield
            finally:
                kept.result()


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
    return f"{version.region_count} region{'s' * (version.region_count != 1)}, up to {version.last_date}"
