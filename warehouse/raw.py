"""Every file that a feed delivered, byte for byte, compressed, under its SHA-256.

A month's first copy of a file is whole. Later ones of that month are differences from an earlier one,
so no damaged file costs more than that month's copies.
"""

import gzip
import hashlib
import io
import shutil
import tempfile
import zlib
from pathlib import Path

from warehouse.deltas import LARGEST_BYTES, DamagedDelta, Delta
from warehouse.errors import StorageError
from warehouse.files import crc_of, replacing
from warehouse.folder import DataFolder
from warehouse.versions import Forerunner

# A year of daily copies of a smaller file takes little room, and any gzip opens them.
SMALLEST_DELTA_BYTES = 250_000
# Differences grow as the month goes on. One past this share of the whole copy is the base of the next.
_REBASE_SHARE = 1 / 32
# A difference saves too little past this share, as between files that came compressed.
_WORTHWHILE_SHARE = 3 / 4
_DAMAGE = (FileNotFoundError, gzip.BadGzipFile, EOFError, zlib.error, DamagedDelta)


def checksum_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def raw_path(folder: DataFolder, checksum: str) -> Path:
    whole, delta = _whole_path(folder, checksum), _delta_path(folder, checksum)
    return delta if delta.exists() and not whole.exists() else whole


def keep(folder: DataFolder, path: Path, checksum: str, forerunner: Forerunner | None = None) -> None:
    """Store the file, unless a sound copy is there already."""
    if is_kept(folder, checksum):
        return
    # Other copies may rest on one that is there but damaged. Stored whole, it mends them too.
    is_new = not raw_path(folder, checksum).exists()
    if is_new and forerunner and _keep_as_delta(folder, path, checksum, forerunner):
        return
    with replacing(_whole_path(folder, checksum)) as partial:
        with (
            path.open("rb") as source,
            partial.open("wb") as sink,
            gzip.GzipFile("", "wb", compresslevel=2, fileobj=sink, mtime=0) as packed,
        ):
            shutil.copyfileobj(source, packed, 1 << 20)
        with partial.open("ab") as sink:
            sink.write(_voucher(checksum, crc_of(partial)))
    _delta_path(folder, checksum).unlink(missing_ok=True)


def shrink(folder: DataFolder, checksum: str, forerunner: Forerunner) -> None:
    """Replace a whole copy by a difference, if that pays."""
    whole = _whole_path(folder, checksum)
    if not whole.exists():
        return
    with tempfile.TemporaryDirectory(dir=folder.scratch) as scratch:
        path = Path(scratch, checksum)
        if _unpack(folder, checksum, path) and _keep_as_delta(folder, path, checksum, forerunner):
            whole.unlink()


def restore(folder: DataFolder, checksum: str, target: Path) -> Path:
    if not _unpack(folder, checksum, target):
        target.unlink(missing_ok=True)
        raise StorageError(
            f"The raw copy {_culprit(folder, checksum)} is missing or damaged. Restore it from a backup."
        )
    return target


def is_kept(folder: DataFolder, checksum: str) -> bool:
    """A difference was tried when it was written, so its own CRC vouches for it."""
    try:
        whole, _ = _lineage(folder, checksum)
        if _is_vouched_for(_whole_path(folder, whole), whole):
            return True
        with gzip.open(_whole_path(folder, whole)) as packed:
            return hashlib.file_digest(packed, "sha256").hexdigest() == whole
    except _DAMAGE:
        return False


def _voucher(checksum: str, crc: int) -> bytes:
    """An empty gzip member, named for the checksum and the CRC of the compressed bytes before it.

    It ends a whole copy, which each run can then check without unpacking it.
    """
    member = io.BytesIO()
    gzip.GzipFile(f"{checksum}-{crc:08x}", "wb", fileobj=member, mtime=0).close()
    return member.getvalue()


def _is_vouched_for(path: Path, checksum: str) -> bool:
    length = max(path.stat().st_size - len(_voucher(checksum, 0)), 0)
    with path.open("rb") as file:
        file.seek(length)
        return file.read() == _voucher(checksum, crc_of(path, length))


def _whole_path(folder: DataFolder, checksum: str) -> Path:
    return folder.raw / f"{checksum}.gz"


def _delta_path(folder: DataFolder, checksum: str) -> Path:
    return folder.raw / f"{checksum}.zst"


def _lineage(folder: DataFolder, checksum: str) -> tuple[str, list[Delta]]:
    """The checksum of the whole copy on which this one rests, and the differences from there to it."""
    deltas: dict[str, Delta] = {}
    while (path := raw_path(folder, checksum)) == _delta_path(folder, checksum):
        if checksum in deltas:
            raise DamagedDelta(path)
        deltas[checksum] = Delta.load(path)
        checksum = deltas[checksum].base
    return checksum, list(reversed(deltas.values()))


def _culprit(folder: DataFolder, checksum: str) -> Path:
    try:
        whole, _ = _lineage(folder, checksum)
    except DamagedDelta as error:
        return Path(error.args[0])
    return raw_path(folder, checksum if is_kept(folder, whole) else whole)


def _unpack(folder: DataFolder, checksum: str, target: Path) -> bool:
    """Whether the file is now at `target`, byte for byte."""
    try:
        whole, deltas = _lineage(folder, checksum)
        with gzip.open(_whole_path(folder, whole)) as packed, target.open("wb") as sink:
            shutil.copyfileobj(packed, sink, 1 << 20)
        if deltas and checksum_of(target) != whole:
            return False
        for delta in deltas:
            delta.apply(target)
    except _DAMAGE:
        return False
    return checksum_of(target) == checksum


def _keep_as_delta(folder: DataFolder, path: Path, checksum: str, forerunner: Forerunner) -> bool:
    if not _suits_a_delta(path):
        return False
    try:
        whole, deltas = _lineage(folder, forerunner.checksum)
        whole_bytes = _whole_path(folder, whole).stat().st_size
        # Another feed may have brought the same files, in another order or month.
        if whole == checksum or any(delta.month != forerunner.month for delta in deltas):
            return False
        is_near = deltas and len(deltas[-1].frame) < whole_bytes * _REBASE_SHARE
        base = deltas[-1].base if is_near else forerunner.checksum
        with tempfile.TemporaryDirectory(dir=folder.scratch) as scratch:
            trial = Path(scratch, base)
            if not (_unpack(folder, base, trial) and _suits_a_delta(trial)):
                return False
            delta = Delta.between(trial, path, base, forerunner.month)
            if len(delta.frame) > whole_bytes * _WORTHWHILE_SHARE:
                return False
            delta.apply(trial)
            if checksum_of(trial) != checksum:
                return False
    except (*_DAMAGE, MemoryError):
        return False
    with replacing(_delta_path(folder, checksum)) as partial:
        delta.save(partial)
    return True


def _suits_a_delta(path: Path) -> bool:
    return SMALLEST_DELTA_BYTES <= path.stat().st_size <= LARGEST_BYTES
