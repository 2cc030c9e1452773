"""Excel, Parquet and JSON, whose typed values are written as text that can be read in only one way."""

import io
import json
from collections.abc import Sequence
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from tasks.ingest.reading.sheet import HEADER_SEARCH_ROWS, Sheet, Wanted, find_header, fold, listed, quoted
from tasks.ingest.reading.unpack import check_unpacked
from tasks.options.reading import ReadingOptions
from warehouse.errors import InputError


def read_workbook(name: str, data: bytes, wanted: Wanted, options: ReadingOptions) -> Sheet:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        titles = [title for title in workbook.sheet_names if fold(options.sheet or title) == fold(title)]
        if not titles:
            raise InputError(f"{name} has no sheet {options.sheet!r}, only {listed(workbook.sheet_names)}.")
        grids = {
            title: workbook.get_sheet_by_name(title).to_python(skip_empty_area=False) for title in titles
        }
    except CalamineError as error:
        raise InputError(f"{name} cannot be opened as a workbook ({error}).") from error
    headers = {
        title: find_header([list(map(_text, row)) for row in grid[:HEADER_SEARCH_ROWS]], wanted)
        for title, grid in grids.items()
        if grid
    }
    if not headers:
        raise InputError(f"{name} is empty.")
    most = max(known for (known, _), _ in headers.values())
    best = [title for title, ((known, _), _) in headers.items() if known == most]
    if most and len(best) > 1:
        raise InputError(
            f"{name} has a table on each of the sheets {listed(best)}. Set sheet to one of them."
        )
    grid, top = grids[best[0]], headers[best[0]][1]
    header = list(map(_text, grid[top]))
    columns = [
        (title, _column([row[index] for row in grid[top + 1 :]]))
        for index, title in enumerate(header)
        if title and wanted(title)
    ]
    return Sheet(name, header, columns, lambda row: f"sheet {quoted(best[0])}, row {top + row + 2}")


def read_parquet(name: str, data: bytes, wanted: Wanted, options: ReadingOptions) -> Sheet:
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        header = file.schema_arrow.names
        needed = [title for title in header if wanted(title)]
        stored = sum(file.metadata.row_group(group).total_byte_size for group in range(file.num_row_groups))
        check_unpacked(name, max(stored, 8 * len(needed) * file.metadata.num_rows), options)
        table = file.read(needed)
        columns = [(title, _arrow_text(table[title].combine_chunks())) for title in needed]
    except (pa.ArrowException, OSError, KeyError) as error:
        raise InputError(f"{name} cannot be read as Parquet; it may be cut short ({error}).") from error
    return Sheet(name, header, columns, lambda row: f"row {row + 1}")


def read_json(name: str, data: bytes, wanted: Wanted, notes: list[str]) -> Sheet:
    """A list of records, alone or as the one list in an object."""
    try:
        records = json.loads(data)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is not valid JSON; it may be cut short ({error}).") from error
    if isinstance(records, dict):
        lists = [value for value in records.values() if isinstance(value, list)]
        records = records.get("records", lists[0] if len(lists) == 1 else None)
    if not (isinstance(records, list) and records and all(isinstance(record, dict) for record in records)):
        raise InputError(
            f"{name} is JSON with no list of records: {quoted(data[:100].decode(errors='ignore'))}."
        )
    header = list(dict.fromkeys(key for record in records for key in record))
    columns = [(key, _column([record.get(key) for record in records])) for key in header if wanted(key)]
    return Sheet(name, header, columns, lambda row: f"record {row + 1}", notes)


def _text(value: Any) -> str:
    if isinstance(value, float):
        # Six decimals, because three would look like a mark of thousands.
        return str(int(value)) if value.is_integer() else f"{value:.6f}"
    return "" if value is None else str(value).strip()


def _column(values: Sequence[Any]) -> pa.Array:
    return pa.array([_text(value).encode(errors="replace") for value in values], pa.string())


def _arrow_text(values: pa.Array) -> pa.Array:
    if pa.types.is_floating(values.type) or pa.types.is_decimal(values.type):
        encoded = values.cast(pa.float64()).dictionary_encode()
        return _column(encoded.dictionary.to_pylist()).take(encoded.indices).fill_null("")
    return pc.utf8_trim_whitespace(values.cast(pa.string())).fill_null("")
