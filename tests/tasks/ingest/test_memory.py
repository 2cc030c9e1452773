"""A feed too large for the memory is set aside by name, and the others go on."""

import gzip
import os
import signal
import sys
import threading
import zipfile
from contextlib import suppress

import psutil
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tasks.ingest import bulk, examination, isolation
from tests.support.pipeline import FLAT, WAVE, differing, query, results, run, write_series

pytestmark = pytest.mark.slow

OPTIONS = {"sources": {"big": {"ended": True}, "sound": {"ended": True}}}


@pytest.fixture
def feeds(tmp_path, monkeypatch):
    """`big` counts as large, and is read in a process of its own."""
    monkeypatch.setattr(bulk, "LARGE_ROWS", 200)
    return {
        "big": write_series(tmp_path / "big.csv", {"Belgium": WAVE, "France": FLAT}),
        "sound": write_series(tmp_path / "sound.csv", {"Spain": FLAT[:40]}),
    }


def assert_set_aside(data, summary, cause):
    (problem,) = summary.problems
    assert "big.csv" in problem
    assert cause in problem
    assert query(data, "select distinct source from observations") == [("sound",)]
    assert query(data, "select status from feed_files where source = 'big'") == [("set aside",)]


def test_a_reader_that_is_killed_costs_its_feed_alone_and_the_next_run_tries_again(
    tmp_path, feeds, monkeypatch
):
    def kill_the_reader():
        while not ended.wait(0.01):
            for child in psutil.Process().children():
                with suppress(psutil.Error):
                    if isolation._CHILD in child.cmdline():
                        os.kill(child.pid, signal.SIGKILL)

    ended = threading.Event()
    threading.Thread(target=kill_the_reader, daemon=True).start()
    try:
        assert_set_aside(tmp_path / "data", run(tmp_path / "data", feeds, **OPTIONS), "want of memory")
    finally:
        ended.set()

    assert not run(tmp_path / "data", feeds, **OPTIONS).problems
    monkeypatch.undo()
    run(tmp_path / "in one process", feeds, **OPTIONS)
    assert not differing(results(tmp_path / "data"), results(tmp_path / "in one process"))


@pytest.mark.skipif(sys.platform != "linux", reason="caps the address space as Linux does")
def test_a_reader_whose_memory_is_capped_costs_its_feed_alone(tmp_path, feeds, monkeypatch):
    days = "".join(f"2020-01-{day:02},@,1\n" for day in range(1, 32))
    feeds["big"].write_text(
        "date,district,new_cases\n" + "".join(days.replace("@", f"D{n}") for n in range(60_000))
    )
    cap = (
        "import psutil, resource; room = psutil.Process().memory_info().vms + 60_000_000; "
        "resource.setrlimit(resource.RLIMIT_AS, (room, room)); "
        "sys.modules[serve.__module__]._MOST_IDLE_SECONDS = 3; serve("
    )
    monkeypatch.setattr(isolation, "_CHILD", isolation._CHILD.replace("serve(", cap))
    assert_set_aside(tmp_path / "data", run(tmp_path / "data", feeds, **OPTIONS), "memory")


def test_a_reader_that_stands_still_is_ended(tmp_path, feeds, monkeypatch):
    stall = (
        "import time; module = sys.modules[serve.__module__]; module._MOST_IDLE_SECONDS = 2; "
        "module.Examination.run = lambda *_: time.sleep(600); serve("
    )
    monkeypatch.setattr(isolation, "_CHILD", isolation._CHILD.replace("serve(", stall))
    assert_set_aside(tmp_path / "data", run(tmp_path / "data", feeds, **OPTIONS), "stood still")


def test_a_small_file_can_run_out_of_memory_too(tmp_path, feeds, monkeypatch):
    def allocating(rows):
        return bytearray(1 << 60) if rows.num_rows > 200 else rows

    monkeypatch.setattr(bulk, "LARGE_ROWS", 1000)
    monkeypatch.setattr(examination, "in_region_order", allocating)
    assert_set_aside(tmp_path / "data", run(tmp_path / "data", feeds, **OPTIONS), "not enough memory")


def test_a_large_file_that_is_wrong_is_refused_for_its_own_fault(tmp_path, feeds, monkeypatch):
    (tmp_path / "duckdb.py").write_text("raise SystemExit('imported from the working folder')")
    monkeypatch.chdir(tmp_path)
    feeds["big"].write_text(feeds["big"].read_text() + "2024-06-01,France,out of memory\n")
    summary = run(tmp_path / "data", feeds, **OPTIONS)
    assert_set_aside(tmp_path / "data", summary, "282")
    assert "more memory" not in summary.problems[0]


def test_size_is_told_through_any_packing(tmp_path, monkeypatch):
    monkeypatch.setattr(bulk, "LARGE_ROWS", 100)
    monkeypatch.setattr(bulk, "_LARGE_NESTED_BYTES", 200)
    for rows in (50, 500):
        (tmp_path / "plain").write_bytes(text := b"1\n" * rows)
        (tmp_path / "gzip").write_bytes(gzip.compress(text))
        pq.write_table(pa.table({"cases": [1] * rows}), tmp_path / "parquet")
        with zipfile.ZipFile(tmp_path / "zip", "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("cases.csv", text)
        assert {bulk.is_large(path) for path in tmp_path.iterdir()} == {rows > 100}
    for path in tmp_path.iterdir():
        os.truncate(path, 12)
        assert not bulk.is_large(path)
