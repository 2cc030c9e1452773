import re

import pytest

from tasks.report import folder, source_files, write_report
from tests.support.pipeline import FLAT, run_whole, value, write_series
from warehouse.errors import UsageError
from warehouse.folder import DataFolder
from warehouse.manifest import current_results
from warehouse.reader import open_results, open_warehouse

pytestmark = pytest.mark.slow


def write(data_dir, out):
    with open_warehouse(DataFolder(data_dir)) as connection:
        return write_report(connection, out)


def contents(out):
    return {path.relative_to(out): path.read_bytes() for path in out.rglob("*") if path.is_file()}


def scripts(out):
    return {path: (path.stat().st_ino, path.stat().st_mtime_ns) for path in out.rglob("*.js")}


def folders_named(out):
    return set(re.findall(r"gammawatch-files/(\w+)/weeks", (out / "index.html").read_text(encoding="utf-8")))


def test_parquet_gives_the_same_report_as_the_warehouse(data_dir, tmp_path):
    with open_results(current_results(DataFolder(data_dir))) as connection:
        assert write_report(connection, tmp_path / "a/b") == tmp_path / "a/b/index.html"
    assert contents(tmp_path / "a/b") == contents(data_dir / "report")


def test_only_the_files_of_a_changed_source_are_written_again(data_dir, tmp_path):
    before = scripts(data_dir / "report")
    run_whole(data_dir, {"measles": write_series(tmp_path / "measles.csv", {"Belgium": FLAT[:60]})})
    after = scripts(data_dir / "report")
    kept = [path for path in after if after[path] == before.get(path)]
    assert (len(before), len(after), len(kept)) == (4, 4, 2)
    assert all('"flu"' in path.read_text(encoding="utf-8")[:30] for path in kept)


def test_an_unchanged_sources_chart_is_not_drawn_again(data_dir, monkeypatch):
    whole = contents(data_dir / "report")
    monkeypatch.setattr(source_files, "season_chart", None)
    write(data_dir, data_dir / "report")
    assert contents(data_dir / "report") == whole


def test_a_lost_file_is_written_again(data_dir):
    whole = contents(data_dir / "report")
    next((data_dir / "report").rglob("0.js")).unlink()
    write(data_dir, data_dir / "report")
    assert contents(data_dir / "report") == whole


def test_many_regions_are_split_over_files(data_dir, tmp_path, monkeypatch, visit):
    monkeypatch.setattr(source_files, "_REGION_DAYS_IN_A_FILE", 80)
    monkeypatch.setattr(source_files, "_FILES_IN_A_BATCH", 3)
    write(data_dir, tmp_path / "out")
    assert len(scripts(tmp_path / "out")) == 7
    for fragment in ("region=DEU", "region=MLT"):
        split = visit(fragment, folder=tmp_path / "out").inner_text("#region")
        assert split == visit(fragment).inner_text("#region")


def test_other_peoples_files_stay(data_dir, tmp_path):
    out = tmp_path / "site"
    outdated = out / "gammawatch-files" / ("0" * 24)
    theirs = [out / "notes.txt", out / "data/0.js", out / "gammawatch-files/mine/0.js", outdated / "mine.js"]
    ours = [outdated / "0.js", outdated / "1.js.77.partial", out / "index.html.77.partial"]
    for path in (*theirs, *ours):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("kept")
    write(data_dir, out)
    assert [path.read_text() for path in theirs] == ["kept"] * 4
    assert not any(path.exists() for path in ours)


@pytest.mark.parametrize(("name", "out"), [("index.html", "."), ("file", "file")])
def test_what_is_in_the_way_is_refused(two_runs, tmp_path, name, out):
    (tmp_path / name).write_text("mine")
    with pytest.raises(UsageError, match=name):
        write(two_runs / "data", tmp_path / out)
    assert list(contents(tmp_path).values()) == [b"mine"]


def test_a_failed_report_leaves_the_old_one_whole_and_the_run_published(data_dir, tmp_path, monkeypatch):
    def full_disk(*_):
        raise OSError(28, "No space left on device")

    out, feeds = data_dir / "report", {"measles": write_series(tmp_path / "m.csv", {"Belgium": FLAT[:60]})}
    before = contents(out)
    with monkeypatch.context() as patch:
        patch.setattr(folder.ReportFolder, "write_index", full_disk)
        (problem,) = run_whole(data_dir, feeds).problems
    assert problem == f"The report was not written: Cannot write in {out}: No space left on device."
    assert before.items() < contents(out).items()
    assert value(data_dir, "SELECT count(*) FROM incidence WHERE source = 'measles'") == 60

    assert not run_whole(data_dir, feeds).problems
    assert {path.parent.name for path in scripts(out)} == folders_named(out)
