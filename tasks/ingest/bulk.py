"""Telling, without parsing it, whether a file may take gigabytes to read."""

import gzip
import zipfile
import zlib
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

# Reading takes about 150 bytes a row. OWID's file, with 700,000 lines in 170 MB, stays below both.
LARGE_ROWS, LARGE_BYTES = 2_000_000, 300_000_000
# Workbooks and JSON become an object a cell.
_LARGE_NESTED_BYTES = 30_000_000
_BLOCK = 1 << 20


def is_large(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            start = file.read(4)
        if start == b"PAR1":
            return bool(pq.read_metadata(path).num_rows > LARGE_ROWS)
        if start.startswith(b"PK"):
            with zipfile.ZipFile(path) as archive:
                members = archive.infolist()
            packed_twice = any(member.filename.endswith((".gz", ".parquet")) for member in members)
            return packed_twice or sum(member.file_size for member in members) > _LARGE_NESTED_BYTES
        return _is_long_text(path, packed=start.startswith(b"\x1f\x8b"))
    except (OSError, EOFError, zlib.error, zipfile.BadZipFile, pa.ArrowException, ValueError, RuntimeError):
        return False  # The reader says what is wrong with it.


def _is_long_text(path: Path, *, packed: bool) -> bool:
    with gzip.open(path) if packed else path.open("rb") as file:
        block = file.read(_BLOCK)
        if block.startswith((b"PAR1", b"PK")):
            return True  # Packed twice, so its size cannot be told.
        most_bytes = _LARGE_NESTED_BYTES if block.lstrip().startswith((b"{", b"[")) else LARGE_BYTES
        lines = 0
        while block:
            lines += block.count(b"\n") or block.count(b"\r")
            if lines > LARGE_ROWS or file.tell() > most_bytes:
                return True
            block = file.read(_BLOCK)
    return False
