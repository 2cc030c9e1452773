"""Writing files so that a crash leaves the old content or the new, and noticing damage."""

import json
import os
import shutil
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from warehouse.errors import StorageError

PARTIAL = ".partial"


def sync(path: Path) -> None:
    """Force a file, or a folder's list of names, to the disk."""
    if os.name == "nt" and path.is_dir():
        return
    descriptor = os.open(path, os.O_RDWR if os.name == "nt" else os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def rename(source: Path, target: Path) -> None:
    sync(source)
    source.replace(target)
    sync(target.parent)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A name to write to, which becomes `path` only if the block ends well."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f"{path.name}.{os.getpid()}{PARTIAL}")
    try:
        yield partial
        rename(partial, path)
    finally:
        partial.unlink(missing_ok=True)


def write_json(path: Path, content: Any) -> None:
    with replacing(path) as partial:
        partial.write_text(json.dumps(content, indent=1, ensure_ascii=False, default=str), encoding="utf-8")


def read_json(path: Path, remedy: str = "Restore it from a backup.") -> Any:
    try:
        return json.loads(path.read_text(encoding="utf-8"))
    except ValueError as error:
        raise StorageError(f"{path} is damaged ({error}). {remedy}") from error


def seal(path: Path) -> str | None:
    """Size and CRC, or None for a missing file. Every run checks every file, so this must be quick."""
    try:
        return f"{path.stat().st_size}-{crc_of(path):08x}"
    except FileNotFoundError:
        return None


def crc_of(path: Path, length: int = sys.maxsize) -> int:
    """Of the file's first `length` bytes."""
    crc = 0
    with path.open("rb") as file:
        while block := file.read(min(1 << 20, length - file.tell())):
            crc = zlib.crc32(block, crc)
    return crc


def link(source: Path, target: Path) -> None:
    """Give a file that never changes a second name, or a copy where the disk cannot link."""
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        target.hardlink_to(source)
    except OSError:
        shutil.copyfile(source, target)
