"""Replaying dated folders as the versions of those days."""

import re
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime
from pathlib import Path

from tasks.ingest.feeds import feed_named
from tasks.ingest.ingestion import Ingestion
from tasks.runs.run import FeedOutcome
from warehouse.errors import InputError
from warehouse.history import History
from warehouse.raw import checksum_of
from warehouse.runs import utc_now

_MAX_UNPACKED_BYTES = 20_000_000_000


def backfill(ingestion: Ingestion, source: str, location: Path) -> list[FeedOutcome]:
    """Each version is committed as it is read, so a stopped backfill goes on where it was."""
    outcomes = []
    with _unpacked(location, ingestion.folder.scratch) as root:
        days = _dated_folders(root, location)
        log = History(ingestion.folder, source).log
        stored = {version.known_at: set(version.checksums.values()) for version in log.accepted}
        with ingestion.progress.bar(f"{source}: backfill") as advance:
            for done, (day, path) in enumerate(days.items(), 1):
                try:
                    address = _address_in(path)
                    if stored.get(datetime.combine(day, datetime.max.time())) == _checksums(source, address):
                        outcomes.append(FeedOutcome(source, "unchanged", f"{day} is stored already"))
                    else:
                        outcomes.append(ingestion.read(source, address, as_of=day))
                except InputError as error:
                    outcomes.append(FeedOutcome(source, "failed", f"{day}: {error}"))
                advance(done, len(days))
    return outcomes


@contextmanager
def _unpacked(location: Path, scratch: Path) -> Iterator[Path]:
    if location.is_dir():
        yield location
        return
    with tempfile.TemporaryDirectory(dir=scratch) as root:
        try:
            with tarfile.open(location) as archive:
                if sum(member.size for member in archive) > _MAX_UNPACKED_BYTES:
                    raise InputError(f"{location}: it unpacks to over {_MAX_UNPACKED_BYTES // 10**9} GB.")
                archive.extractall(root, filter="data")
        except (tarfile.TarError, FileNotFoundError, EOFError):
            raise InputError(f"{location}: this is neither a folder nor a whole tar archive.") from None
        yield Path(root)


def _dated_folders(root: Path, shown: Path) -> dict[date, Path]:
    """Directly in `root`, or one level down, as an archive has them."""
    for pattern in ("*", "*/*"):
        paths = [p for p in root.glob(pattern) if p.is_dir() and re.fullmatch(r"\d{4}-\d\d-\d\d", p.name)]
        if paths:
            break
    else:
        raise InputError(f"{shown}: it has no folder named like 2020-06-01.")
    days: dict[date, Path] = {}
    for path in sorted(paths, key=lambda path: path.name):
        try:
            day = date.fromisoformat(path.name)
        except ValueError:
            raise InputError(f"{shown}: the folder {path.name} is not named for a real day.") from None
        if day in days or day > utc_now().date():
            cause = "is there twice" if day in days else "is dated in the future"
            raise InputError(f"{shown}: the folder {path.name} {cause}.")
        days[day] = path
    return days


def _address_in(folder: Path) -> str:
    """The folder's one file, or the folder itself for a feed of several."""
    files = [path for path in folder.iterdir() if not path.name.startswith(".")]
    return str(files[0] if len(files) == 1 and files[0].is_file() else folder)


def _checksums(source: str, address: str) -> set[str]:
    paths = [Path(part.address) for part in feed_named(source).parts(address)]
    return {checksum_of(path) for path in paths if path.is_file()}
