"""Bringing a feed's files into the scratch folder."""

import shutil
from dataclasses import dataclass
from pathlib import Path

from tasks.ingest.addresses import NotFound, is_url, public_address
from tasks.ingest.feeds.shape import Part
from tasks.options.settings import Settings
from tasks.runs.digests import digest
from tasks.runs.progress import Progress
from warehouse.errors import InputError
from warehouse.raw import checksum_of
from warehouse.versions import RawFile


@dataclass(frozen=True)
class Fetched:
    file: RawFile
    # None if the raw copy is still current.
    path: Path | None


def fetch(
    part: Part, target: Path, before: RawFile | None, settings: Settings, max_mb: int, progress: Progress
) -> Fetched | None:
    """None for an optional part that is not there."""
    try:
        if is_url(part.address):
            return _download(part, target, before, settings, progress)
        return _copy(part, target, before, max_mb)
    except NotFound:
        if part.required:
            raise
        return None


def _download(
    part: Part, target: Path, before: RawFile | None, settings: Settings, progress: Progress
) -> Fetched:
    from tasks.ingest.download import download  # A local file needs no HTTP library.

    url_digest = digest(part.address)
    known = before.validators if before and before.url_digest == url_digest else {}
    with progress.bar(part.name, in_bytes=True) as advance:
        validators = download(part.address, target, settings, known, advance)
    if validators is None:
        if not (before and known):
            raise InputError(f"{public_address(part.address)}: the server said 'not modified' unasked.")
        return Fetched(before, None)
    file = RawFile(
        name=part.name,
        address=public_address(part.address),
        checksum=checksum_of(target),
        validators=validators,
        url_digest=url_digest,
    )
    return Fetched(file, target)


def _copy(part: Part, target: Path, before: RawFile | None, max_mb: int) -> Fetched:
    """A copy, so that what is parsed is what is kept even if the file is being saved meanwhile."""
    path = Path(part.address)
    if not path.is_file():
        raise NotFound(f"{path}: {'this is not a file' if path.exists() else 'there is no such file'}.")
    if path.stat().st_size > max_mb * 1_000_000:
        raise InputError(f"{path}: it is larger than {max_mb} MB (max_file_mb).")
    try:
        if before and checksum_of(path) == before.checksum:
            return Fetched(RawFile(name=part.name, address=str(path), checksum=before.checksum), None)
        shutil.copyfile(path, target)
    except PermissionError as error:
        raise InputError(f"{path}: {error.strerror}.") from None
    return Fetched(RawFile(name=part.name, address=str(path), checksum=checksum_of(target)), target)
