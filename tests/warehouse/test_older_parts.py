from datetime import date, datetime

import pyarrow as pa

from warehouse.arrow import from_records
from warehouse.folder import DataFolder
from warehouse.history import History
from warehouse.parquet import write_parquet
from warehouse.scan import declared_scan
from warehouse.sql import arrow, connect
from warehouse.tables.observations import OBSERVATIONS
from warehouse.versions import Version

ROW = {"source": "test", "region": "BEL", "date": date(2020, 5, 1)}


def test_a_part_without_a_later_column_reads_with_it_empty(tmp_path):
    rows = from_records(OBSERVATIONS, [ROW | {"new_cases": 3}])
    write_parquet(rows.drop_columns("rate"), tmp_path / "old.parquet")
    with connect() as connection:
        assert arrow(connection, f"FROM {declared_scan(OBSERVATIONS, [tmp_path / 'old.parquet'])}") == rows
        assert arrow(connection, f"FROM {declared_scan(OBSERVATIONS, [])}") == rows.slice(0, 0)


def test_a_rate_that_changes_is_a_revision(tmp_path):
    history = History(DataFolder(tmp_path), "test")
    for day, rate in ((1, 0.5), (2, 0.5), (3, 0.75)):
        rows = from_records(OBSERVATIONS, [ROW | {"rate": rate}])
        history.add(Version(known_at=datetime(2020, 6, day), files=[]), rows, [])
    assert history.changes()["rate"].to_pylist() == [0.5, 0.75]
    assert history.observations(as_of=date(2020, 6, 2))["rate"] == pa.chunked_array([[0.5]])
