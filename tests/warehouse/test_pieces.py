from datetime import date
from unittest.mock import patch

import pyarrow as pa
from hypothesis import given, settings
from hypothesis import strategies as st

from warehouse import pieces
from warehouse.arrow import from_records
from warehouse.folder import DataFolder
from warehouse.scan import declared_scan
from warehouse.staging import Staging
from warehouse.tables.observations import OBSERVATIONS

SCHEMA = pa.schema([("region", pa.string())])
regions = st.lists(st.sampled_from(["A", "A-1", "B", "Z", "a", "É"])).map(sorted)


@settings(max_examples=60)
@given(regions, regions, st.integers(1, 6))
def test_pieces_hold_every_row_once_and_never_divide_a_region(one, other, size):
    with patch.object(pieces, "PIECE_ROWS", size):
        streams = [(pieces.pieces_of(pa.table([codes], schema=SCHEMA)), SCHEMA) for codes in (one, other)]
        pairs = [[rows["region"].to_pylist() for rows in pair] for pair in pieces.side_by_side(*streams)]
    assert [code for left, _ in pairs for code in left] == one
    assert [code for _, right in pairs for code in right] == other
    assert sum(len({*left, *right}) for left, right in pairs) == len({*one, *other})


def test_a_staged_part_is_read_and_written_a_piece_at_a_time(tmp_path, monkeypatch):
    monkeypatch.setattr(pieces, "PIECE_ROWS", 3)
    folder = DataFolder(tmp_path)
    folder.scratch.mkdir()
    staging = Staging.begin(folder, "1", None)
    days = [{"source": "s", "region": code, "date": date(2020, 1, day)} for code in "ABC" for day in (1, 2)]
    rows = from_records(OBSERVATIONS, days)
    staging.write(OBSERVATIONS, "s", rows)

    assert [piece.num_rows for piece in staging.pieces(OBSERVATIONS, "s")] == [2, 4]
    assert staging.read_regions(OBSERVATIONS, "s", ["B"]) == rows.slice(2, 2)
    query = f"SELECT date, region, source FROM {declared_scan(OBSERVATIONS, staging.paths('observations'))}"
    assert staging.write_query(OBSERVATIONS, "copy", query) == 6
    assert staging.read(OBSERVATIONS, "copy") == rows
