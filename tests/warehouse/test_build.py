"""A warehouse that is brought up to date holds what a new one would, and stays as small."""

import shutil
from datetime import date

import duckdb
import numpy as np
import pytest

from tests.support.pipeline import query
from warehouse import build
from warehouse import publish as publishing
from warehouse.arrow import from_records, to_arrow
from warehouse.checks import CheckError
from warehouse.folder import DataFolder
from warehouse.manifest import WHOLE, current_results
from warehouse.staging import Staging
from warehouse.tables.observations import OBSERVATIONS, REGIONS

pytestmark = pytest.mark.slow

BELGIUM = {"region": "BEL", "name": "Belgium", "level": "country", "recognised": True}
TOTALS = "select source, count(*), sum(new_cases) from {} group by all order by all"


def counts(source, days, seed=0):
    cases = np.random.default_rng(seed).integers(0, 1 << 50, days)
    dates = np.datetime64(date(1000, 1, 1)) + np.arange(days)
    return to_arrow(OBSERVATIONS, {"source": source, "region": "BEL", "date": dates, "new_cases": cases})


def publish(folder, **sources):
    """Each source's rows replace its part; None removes it."""
    with folder.locked(0):
        previous = current_results(folder)
        staging = Staging.begin(
            folder, f"{int(previous.manifest.run_id) + 1 if previous else 1:06}", previous
        )
        staging.write(REGIONS, WHOLE, from_records(REGIONS, [BELGIUM]))
        for source, rows in sources.items():
            if rows is None:
                staging.remove(OBSERVATIONS.name, source)
            else:
                staging.write(OBSERVATIONS, source, rows)
        notes = publishing.publish(folder, staging, previous, afresh=False)
    parts = f"'{folder.root}/parquet/observations/*.parquet'"
    assert query(folder.root, TOTALS.format("observations")) == query(folder.root, TOTALS.format(parts))
    return notes


def blocks(folder):
    return query(folder.root, "select total_blocks, free_blocks from pragma_database_size()")[0]


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    made = DataFolder(tmp_path_factory.mktemp("build"))
    made.prepare()
    publish(made, large=counts("large", 500_000), small=counts("small", 150_000))
    return made.root


@pytest.fixture
def folder(first_run, tmp_path, monkeypatch):
    monkeypatch.setattr(build, "_MANY_ROWS", 0)
    return DataFolder(shutil.copytree(first_run, tmp_path / "data", symlinks=True))


def test_runs_leave_the_file_as_small_as_it_was(folder):
    at_first, free = blocks(folder)
    assert free == 0
    for seed in range(1, 7):
        source, days = ("large", 500_000) if seed % 5 == 0 else ("small", 150_000)
        publish(folder, **{source: counts(source, days, seed)})
        total, free = blocks(folder)
        assert free <= 2
        assert total <= 1.2 * at_first


def test_a_source_that_leaves_gives_its_room_back_and_own_tables_stay(folder):
    with duckdb.connect(folder.warehouse) as session:
        session.execute("create table mine as select 7")
    publish(folder)
    at_first, _ = blocks(folder)
    publish(folder, large=None)
    assert blocks(folder)[0] < at_first / 2
    assert query(folder.root, "from mine") == [(7,)]


def test_a_large_file_keeps_the_parts_that_did_not_change(folder, monkeypatch):
    monkeypatch.setattr(build, "_FEW_BLOCKS", 100)
    monkeypatch.setattr(publishing.user_edits, "carry_own_objects", None)  # Only a new file needs it.
    publish(folder, small=counts("small", 100_000, 1), **{"it's": counts("it's", 5)})
    publish(folder, small=None)


@pytest.mark.parametrize(("every", "is_wasteful"), [(50, False), (3, True)])
def test_deleted_rows_count_as_room_to_spare(folder, monkeypatch, every, is_wasteful):
    monkeypatch.setattr(build, "_FEW_BLOCKS", 7)
    with duckdb.connect(folder.warehouse) as session:
        session.execute(f"set max_vacuum_tasks = 0; delete from observations where rowid % {every} = 0")
    assert blocks(folder)[1] < 7
    assert build.has_room_to_spare(folder.warehouse) == is_wasteful


@pytest.mark.parametrize("kind", ["table", "view"])
def test_an_own_table_with_a_name_that_we_took_later_is_renamed_and_told(folder, kind):
    with duckdb.connect(folder.warehouse) as session:
        session.execute(f"""
            drop table peaks; alter table observations drop rate;
            create {kind} Peaks as select 7; comment on {kind} Peaks is 'Mine.';
            create table peaks_own as select 8
        """)
    assert any("is now `Peaks_own_`" in note for note in publish(folder))
    assert not publish(folder, large=None)
    assert query(folder.root, "from peaks_own_, peaks_own") == [(7, 8)]
    assert query(folder.root, "select peak_date from peaks") == []


def test_a_part_that_is_added_to_a_table_is_checked(folder):
    twice = counts("new", 1).take([0, 0])
    with pytest.raises(CheckError, match="observations has more than one row for new, BEL"):
        publish(folder, new=twice)


def test_large_tables_are_loaded_side_by_side_in_their_order_and_each_is_checked(tmp_path, monkeypatch):
    monkeypatch.setattr(build, "_LARGE_BYTES", 0)
    DataFolder(tmp_path).scratch.mkdir()
    staging, rows = Staging.begin(DataFolder(tmp_path), "1", None), counts("flu", 300_000)
    staging.write(OBSERVATIONS, "flu", rows)
    staging.write(REGIONS, WHOLE, from_records(REGIONS, [BELGIUM]))
    build.build(tmp_path / "warehouse.duckdb", staging)
    assert [row[0] for row in query(tmp_path, "select new_cases from observations")] == rows[
        "new_cases"
    ].to_pylist()
    assert query(tmp_path, "select name from regions") == [("Belgium",)]

    for places, complaint in (([BELGIUM] * 2, "more than one row for BEL"), ([], "not in regions")):
        staging.write(REGIONS, WHOLE, from_records(REGIONS, places))
        with pytest.raises(CheckError, match=complaint):
            build.build(tmp_path / f"{len(places)}.duckdb", staging)


@pytest.mark.parametrize("twice", ["A", "C", "D", "G"])
def test_a_table_that_is_checked_in_stretches_is_checked_whole(tmp_path, monkeypatch, twice):
    monkeypatch.setattr(build, "_ROWS_CHECKED_AT_ONCE", 3)
    monkeypatch.setattr(build, "TABLES", (REGIONS,))
    monkeypatch.setattr(build, "create_views", lambda connection: None)
    DataFolder(tmp_path).scratch.mkdir()
    staging = Staging.begin(DataFolder(tmp_path), "1", None)
    staging.write(
        REGIONS, WHOLE, from_records(REGIONS, [BELGIUM | {"region": code} for code in "ABCDEFG" + twice])
    )
    with pytest.raises(CheckError, match=f"more than one row for {twice}"):
        build.build(tmp_path / "new.duckdb", staging)
