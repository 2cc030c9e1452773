"""Work that a run spares itself, and that this changes nothing."""

import shutil
import sys
from contextlib import nullcontext
from types import SimpleNamespace

import pytest

from tasks.ingest.ingestion import Ingestion
from tasks.modelling import source
from tasks.modelling.batch import model_batch
from tasks.modelling.processes import in_order
from tasks.options.settings import Settings
from tasks.runs.lock import writing
from tasks.runs.progress import Progress
from tasks.stages import Stages
from tests.support.pipeline import FLAT, run, write_series
from tests.support.processes import command
from warehouse import raw


def test_a_local_file_is_copied_only_if_it_has_changed_or_its_raw_copy_is_lost(tmp_path, monkeypatch):
    feed, settings = (
        write_series(tmp_path / "flu.csv", {"Belgium": FLAT}),
        Settings(data_dir=tmp_path / "data"),
    )
    copies, copy = [], shutil.copyfile
    monkeypatch.setattr(shutil, "copyfile", lambda *paths: copies.append(copy(*paths)))
    with writing(settings, Progress(), sample=False) as folder:

        def read():
            return Ingestion(folder, settings, Progress()).read("flu", str(feed)).state, len(copies)

        assert [read(), read()] == [("new", 1), ("unchanged", 1)]
        raw.raw_path(folder, raw.checksum_of(feed)).unlink()
        assert read() == ("unchanged", 2)
        assert raw.is_kept(folder, raw.checksum_of(feed))
        write_series(feed, {"Belgium": FLAT + 1})
        assert read() == ("new", 3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("workers", "batch_size", "sizes"), [(2, 16, [3, 2]), (1, 4, [3, 2]), (8, 16, [1] * 5)]
)
def test_batches_are_shared_evenly_among_the_workers(tmp_path, monkeypatch, workers, batch_size, sizes):
    made = []

    def map_batches(batches):
        for jobs in batches:
            made.append(len(jobs))
            yield model_batch(jobs)

    monkeypatch.setattr(Stages, "batches", lambda _: nullcontext(map_batches))
    places = dict.fromkeys(("Belgium", "France", "Peru", "Chile", "Japan"), FLAT[:30])
    feeds = {"flu": write_series(tmp_path / "flu.csv", places)}
    run(tmp_path / "data", feeds, workers=workers, batch_size=batch_size)
    assert made == sizes


def test_a_worker_starts_without_pandas_and_can_still_import_it(tmp_path):
    program = """
import sys, numpy, pyarrow, tasks.modelling.preload
pyarrow.array(numpy.array([1.0, numpy.nan]), from_pandas=True).to_numpy(zero_copy_only=False)
print("pandas" in sys.modules)
import pandas
print(pandas.Series([1, 2]).sum())
"""
    ended = command(sys.executable, "-c", program, cwd=tmp_path)
    assert (ended.stdout.split(), ended.stderr) == (["False", "3"], "")


def test_the_first_items_start_before_a_result_is_asked_for_and_no_more_are_held():
    started = []

    def submit(item):
        started.append(item)
        return SimpleNamespace(result=lambda: -item)

    results = in_order(submit, range(6), ahead=3)
    assert started == [0, 1, 2]
    assert [(result, len(started)) for result in results] == [
        (0, 3),
        (-1, 4),
        (-2, 5),
        (-3, 6),
        (-4, 6),
        (-5, 6),
    ]


@pytest.mark.slow
def test_the_workers_have_the_next_source_and_no_other_while_one_is_stored(tmp_path, monkeypatch):
    events = []

    def map_batches(batches):
        (jobs,) = batches
        events.append(f"begin {jobs[0].observed.source}")
        return [model_batch(jobs)]

    monkeypatch.setattr(Stages, "batches", lambda _: nullcontext(map_batches))
    monkeypatch.setattr(source, "score_forecasts", lambda _, name: events.append(f"end {name}"))
    run(
        tmp_path / "data",
        {name: write_series(tmp_path / f"{name}.csv", {"Peru": FLAT[:30]}) for name in "abc"},
    )
    assert events == ["begin a", "begin b", "end a", "begin c", "end b", "end c"]
