"""A file stored as its difference from another, in the form that `zstd --patch-from` reads."""

import json
import mmap
import shutil
import struct
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

# Both files are in memory at once, and zstd looks back 2 GiB at most.
LARGEST_BYTES = 800_000_000
_LARGEST_WINDOW_LOG = 31
# The label is a frame that zstd skips: its mark, its length, and a CRC of all that follows in the file.
_SKIPPABLE = 0x184D2A50
_START = struct.Struct("<III")
_CRC_BYTES = 4


class DamagedDelta(Exception):
    pass


@dataclass(frozen=True)
class Delta:
    # The checksum of the file that it differs from, and the month (YYYY-MM) in which both arrived.
    base: str
    month: str
    frame: bytes

    @classmethod
    def between(cls, base: Path, path: Path, base_checksum: str, month: str) -> "Delta":
        span = base.stat().st_size + path.stat().st_size
        options: dict[int, int] = {
            zstd.CompressionParameter.window_log: min(span.bit_length(), _LARGEST_WINDOW_LOG),
            zstd.CompressionParameter.enable_long_distance_matching: 1,
        }
        earlier = _as_dictionary(base)
        with _mapped(path) as content:
            return cls(
                base_checksum, month, zstd.compress(content, options=options, zstd_dict=earlier.as_prefix)
            )

    @classmethod
    def load(cls, path: Path) -> "Delta":
        stored = path.read_bytes()
        body = stored[_START.size :]
        try:
            mark, length, crc = _START.unpack_from(stored)
            if (mark, crc) == (_SKIPPABLE, zlib.crc32(body)):
                label, frame = body[: length - _CRC_BYTES], body[length - _CRC_BYTES :]
                return cls(**json.loads(label), frame=frame)
        except (struct.error, ValueError, TypeError):
            pass
        raise DamagedDelta(path)

    def save(self, path: Path) -> None:
        label = json.dumps({"base": self.base, "month": self.month}).encode()
        body = label + self.frame
        path.write_bytes(_START.pack(_SKIPPABLE, _CRC_BYTES + len(label), zlib.crc32(body)) + body)

    def apply(self, path: Path) -> None:
        """Turn the base, which is at `path`, into the file itself."""
        options: dict[int, int] = {zstd.DecompressionParameter.window_log_max: _LARGEST_WINDOW_LOG}
        earlier = _as_dictionary(path)
        try:
            with (
                zstd.open(BytesIO(self.frame), options=options, zstd_dict=earlier.as_prefix) as content,
                path.open("wb") as sink,
            ):
                shutil.copyfileobj(content, sink, 1 << 20)
        except (zstd.ZstdError, EOFError) as error:
            raise DamagedDelta(str(error)) from error


def _as_dictionary(path: Path) -> zstd.ZstdDict:
    with _mapped(path) as content:
        return zstd.ZstdDict(content, is_raw=True)


@contextmanager
def _mapped(path: Path) -> Iterator[mmap.mmap]:
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        yield content
