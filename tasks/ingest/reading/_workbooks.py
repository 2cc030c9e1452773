"""The sheets of a workbook, for trying another than the likeliest."""

import io
from collections.abc import Mapping
from pathlib import Path

from tasks.ingest.reading.unpack import unpack
from tasks.options.reading import ReadingOptions
from warehouse.errors import InputError

WORKBOOK = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def sheets_of(files: Mapping[str, Path], options: ReadingOptions) -> list[str]:
    """None for any other file, or one that cannot be opened."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        contents = list(unpack(files, options).values())
        data = contents[0]() if len(contents) == 1 else b""
        return (
            CalamineWorkbook.from_filelike(io.BytesIO(data)).sheet_names if data.startswith(WORKBOOK) else []
        )
    except (InputError, CalamineError):
        return []
