"""Analysts' sessions on warehouse.duckdb, each a real process, while runs go on."""

import shutil

import duckdb
import pytest

from tasks.options.settings import Settings
from tasks.runs.progress import Progress
from tasks.upkeep.rebuild import rebuild
from tests.support.pipeline import FLAT, day, query, run_to_warehouse, value, write_series
from tests.support.processes import Session, gammawatch

pytestmark = pytest.mark.slow

DAYS = "select count(*) from observations"


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    run_to(data := tmp_path_factory.mktemp("sessions") / "data", 40)
    return data


@pytest.fixture
def data(first_run, tmp_path):
    return shutil.copytree(first_run, tmp_path / "data", symlinks=True)


def run_to(data, days):
    return run_to_warehouse(data, {"flu": write_series(data.parent / "flu.csv", {"Belgium": FLAT[:days]})})


@pytest.mark.parametrize("read_only", [True, False])
def test_a_reader_does_not_stop_a_run_nor_a_run_a_reader(data, read_only):
    with Session(data / "warehouse.duckdb", read_only) as session:
        assert not run_to(data, 41).problems
        assert session.ask(DAYS) == "[(40,)]"
        assert value(data, DAYS) == 41
    assert not run_to(data, 42).notes
    assert not list(data.glob("kept/*"))


def test_own_tables_views_and_macros_go_into_every_later_warehouse(data):
    with Session(data / "warehouse.duckdb") as session:
        session.ask("create schema ours; create table ours.beds (region text primary key, beds int)")
        session.ask("insert into ours.beds values ('BEL', 7); create macro twice(x) as 2 * x")
        session.ask(
            "create view strain as select region, beds, trend from latest join ours.beds using (region)"
        )
        session.ask("delete from regions")

    (note,) = run_to(data, 41).notes
    assert "beds, strain, twice went into the new file" in note
    assert not run_to(data, 42).notes
    rebuild(Settings(data_dir=data), Progress())
    assert query(data, "select region, twice(beds) from strain") == [("BEL", 14)]
    assert value(data, DAYS) == 42


def test_the_log_of_a_crashed_session_is_taken_in_and_never_meets_the_new_file(data):
    with Session(data / "warehouse.duckdb") as session:
        session.ask("create table mine as from range(300000); delete from observations")
        session.crash()
    assert (data / "warehouse.duckdb.wal").exists()

    run_to(data, 41)
    assert not (data / "warehouse.duckdb.wal").exists()
    assert value(data, "select sum(range) from mine") == sum(range(300_000))
    assert value(data, DAYS) == 41


def test_a_session_that_is_writing_keeps_its_file_and_the_results_are_published_all_the_same(data):
    with Session(data / "warehouse.duckdb") as session:
        session.ask("create table mine as select 1 as one")
        (note,) = run_to(data, 41).notes
        assert "was not replaced" in note
        answer = gammawatch("sql", DAYS, "--format", "csv", "--data-dir", data, cwd=data)
        assert answer.stdout.split()[-1] == "41"
        session.ask("insert into mine values (2)")
    assert "gammawatch rebuild" in gammawatch("status", "--data-dir", data, cwd=data, expect=1).stdout

    rebuild(Settings(data_dir=data), Progress())
    assert value(data, "select sum(one) from mine") == 3
    assert value(data, DAYS) == 41


@pytest.mark.parametrize("crashes", [False, True])
def test_what_a_session_writes_after_its_file_was_replaced_is_found_and_named(data, crashes):
    with Session(data / "warehouse.duckdb") as session:
        run_to(data, 41)
        session.ask("create table mine as from range(300000)")
        if crashes:
            session.crash()
    assert value(data, DAYS) == 41

    notes = run_to(data, 42).notes
    (kept,) = data.glob("kept/*-session-1.duckdb")
    assert any(str(kept) in note for note in notes)
    with duckdb.connect(kept, read_only=True) as connection:
        assert connection.execute("select sum(range) from mine").fetchall() == [(sum(range(300_000)),)]
    assert value(data, DAYS) == 42


def test_a_copy_of_the_file_works_alone_and_has_the_storage_version_of_duckdb_1(data, tmp_path):
    run_to(data, 41)
    (tmp_path / "elsewhere").mkdir()
    shutil.copy(data / "warehouse.duckdb", tmp_path / "elsewhere")
    shutil.rmtree(data)
    assert value(tmp_path / "elsewhere", "select date from latest") == day(40)
    assert value(tmp_path / "elsewhere", "select count(*) from observations_as_of(current_date + 1)") == 41
    header = (tmp_path / "elsewhere/warehouse.duckdb").read_bytes()[8:20]
    assert header == b"DUCK" + (64).to_bytes(8, "little")
