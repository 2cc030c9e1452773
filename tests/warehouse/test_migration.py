"""From the whole raw copies of format 1 to differences, in one go, over several runs, and when killed."""

import gzip
import itertools
import json
import multiprocessing
import os
import shutil
import signal
from datetime import date, timedelta
from pathlib import Path

import pytest

from tasks.options.settings import Settings
from tasks.runs.progress import Progress
from tasks.upkeep.rebuild import rebuild
from tests.support.bulky import bulky_versions
from tests.support.pipeline import query, replay
from warehouse import migration, raw
from warehouse.folder import FORMAT, DataFolder

pytestmark = pytest.mark.slow

DAYS = [date(2024, 5, 2) + timedelta(days=10 * step) for step in range(6)]
SHRUNK = [".gz", ".zst", ".zst"] * 2


@pytest.fixture(scope="module")
def format_1(tmp_path_factory):
    """A folder with its marker and raw copies as format 1 has them, and each copy by its checksum."""
    root = tmp_path_factory.mktemp("format 1")
    copies = {raw.checksum_of(path): path.read_bytes() for _, path in bulky_versions(root / "versions", DAYS)}
    replay(root / "data", "flu", root / "versions")
    shutil.rmtree(root / "data/raw")
    (root / "data/raw").mkdir()
    for checksum, content in copies.items():
        (root / f"data/raw/{checksum}.gz").write_bytes(gzip.compress(content, 2))
    (root / "data/format.json").write_text(json.dumps({"format": 1, "sample": False}))
    return root / "data", copies


def copy_of(format_1, target):
    return DataFolder(shutil.copytree(format_1[0], target, symlinks=True))


def migrate(folder):
    with folder.locked(0):
        return migration.shrink_old_copies(folder)


def assert_whole(folder, copies):
    for checksum, content in copies.items():
        assert raw.restore(folder, checksum, folder.root.with_name("restored")).read_bytes() == content


def assert_migrated(folder, copies):
    assert_whole(folder, copies)
    assert sorted(path.name for path in folder.raw.iterdir()) == sorted(map(str.__add__, copies, SHRUNK))
    assert json.loads((folder.root / "format.json").read_text()) == {"format": FORMAT, "sample": False}
    assert not list(folder.root.rglob("*.partial"))


def test_a_run_migrates_and_the_history_replays_from_the_differences(format_1, tmp_path):
    folder, history = copy_of(format_1, tmp_path / "data"), "from observation_history order by all"
    for from_raw in (False, True):
        rebuild(Settings(data_dir=folder.root, workers=1), Progress(), from_raw=from_raw)
        assert_migrated(folder, format_1[1])
        assert query(folder.root, history) == query(format_1[0], history)


def test_a_long_migration_is_spread_over_runs(format_1, tmp_path, monkeypatch):
    monkeypatch.setattr(migration, "SECONDS_A_RUN", 0)
    folder = copy_of(format_1, tmp_path / "data")
    assert [migrate(folder), migrate(folder)] == [False, True]
    assert_migrated(folder, format_1[1])


@pytest.mark.parametrize("under_way", [{}, {"shrunk_months": ["flu/2024-05"]}])
def test_format_2_is_raised_and_its_raw_copies_are_not_begun_again(tmp_path, under_way):
    (tmp_path / "format.json").write_text(json.dumps({"format": 2, "sample": False} | under_way))
    with DataFolder(tmp_path).locked(0):
        assert (
            json.loads((tmp_path / "format.json").read_text())
            == {"format": FORMAT, "sample": False} | under_way
        )


def test_a_copy_that_was_damaged_already_is_left_and_harms_no_other(format_1, tmp_path):
    folder, (first, *others) = copy_of(format_1, tmp_path / "data"), format_1[1]
    os.truncate(raw.raw_path(folder, first), 100)
    assert migrate(folder)
    assert raw.raw_path(folder, first).stat().st_size == 100
    assert_whole(folder, {checksum: format_1[1][checksum] for checksum in others})


def migrate_until_killed(moment, folder):
    """Die just before the given one of the renames and removals."""
    passed = itertools.count(1)

    def mortal(function):
        def call(*given, **named):
            if next(passed) == moment:
                os.kill(os.getpid(), signal.SIGKILL)
            return function(*given, **named)

        return call

    os.replace, Path.unlink = mortal(os.replace), mortal(Path.unlink)
    migrate(folder)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_kill_at_any_moment_loses_no_copy_and_the_next_run_finishes(format_1, tmp_path):
    for moment in itertools.count(1):
        folder = copy_of(format_1, tmp_path / str(moment))
        process = multiprocessing.get_context("fork").Process(
            target=migrate_until_killed, args=(moment, folder)
        )
        process.start()
        process.join()
        if process.exitcode == 0:
            break
        assert process.exitcode == -signal.SIGKILL
        assert_whole(folder, format_1[1])
        if json.loads((folder.root / "format.json").read_text())["format"] == 1:
            assert not list(folder.raw.glob("*.zst"))
        migrate(folder)
        assert_migrated(folder, format_1[1])
        shutil.rmtree(folder.root)
    assert moment > 15
