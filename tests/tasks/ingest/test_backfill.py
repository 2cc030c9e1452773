from datetime import date
from pathlib import Path

import pytest

from tasks.ingest.dated import dated_versions
from tests.support.pipeline import (
    FLAT,
    WAVE,
    query,
    replay,
    run_to_observations,
    value,
    write_series,
    write_version,
)
from tests.support.shared import shared
from warehouse.errors import InputError
from warehouse.folder import DataFolder
from warehouse.history import History
from warehouse.parquet import write_parquet

pytestmark = pytest.mark.slow


def test_the_92_versions_of_jhu_answer_for_each_day_and_take_little_space(tmp_path):
    data = tmp_path / "data"
    summary = replay(data, "jhu", shared("feeds/jhu/vintages.tar.xz"), last="observations")

    assert [feed.state for feed in summary.feeds] == ["new"] * 92
    total = "select total_cases from observations_as_of(?) where region = 'GBR' and date = '2020-06-24'"
    assert [value(data, total, [day]) for day in ("2020-07-02", "2020-07-03")] == [306_862, 280_340]
    history = History(DataFolder(data), "jhu")
    write_parquet(history.observations(), tmp_path / "last.parquet")
    stored = sum(path.stat().st_size for path in history.directory.iterdir())
    assert stored < 3 * (tmp_path / "last.parquet").stat().st_size


def test_it_resumes_passes_over_a_bad_day_and_sends_nothing(tmp_path):
    data, root = tmp_path / "data", tmp_path / "versions"
    write_version(root, "2024-03-01", WAVE[:60])
    replay(data, "flu", root)
    write_version(root, "2024-03-15", [])
    write_version(root, "2024-03-26", WAVE[:85])
    summary = replay(data, "flu", root)

    assert [feed.state for feed in summary.feeds] == ["unchanged", "failed", "new"]
    assert value(data, "select count(*) from observations_as_of('2024-03-25')") == 60
    assert value(data, "select alert_active from latest")
    assert value(data, "select count(*) from notices") == 0


def test_old_versions_go_in_before_the_newest_and_leave_it_standing(tmp_path):
    data, root = tmp_path / "data", tmp_path / "versions"
    run_to_observations(data, {"flu": write_series(tmp_path / "flu.csv", {"Belgium": FLAT[:30]})})
    write_version(root, "2024-01-11", FLAT[:10] + 1)
    replay(data, "flu", root)
    summary = "select count(*), max(new_cases) from "
    assert query(data, summary + "observations") == [(30, 200)]
    assert query(data, summary + "observations_as_of(?)", [date(2024, 6, 1)]) == [(10, 201)]


@pytest.mark.parametrize(
    ("name", "cause"), [("june", "no folder named"), ("2024-02-30", "real day"), ("2999-01-01", "future")]
)
def test_folders_that_name_no_past_day_are_refused(tmp_path, name, cause):
    write_version(tmp_path / "versions", name, FLAT)
    with pytest.raises(InputError, match=cause):
        replay(tmp_path / "data", "flu", tmp_path / "versions")


def dated_files(root, *names):
    root.mkdir()
    for name in names:
        write_series(root / name, {"Belgium": FLAT[:20]})
    return root


@pytest.mark.parametrize("name", ["2024-03-0{}_flu.csv", "flu_2024030{}.csv", "flu.2024_03_0{}.v2.csv"])
def test_files_with_a_date_in_their_name_are_that_days_versions(tmp_path, name):
    root = dated_files(tmp_path / "versions", name.format(8), name.format(1), "LICENSE.txt")
    assert [(day.day, path.name) for day, path in dated_versions(root, root).items()] == [
        (1, name.format(1)),
        (8, name.format(8)),
    ]


def test_among_versions_of_several_files_the_message_gives_a_pattern_that_works(tmp_path):
    root = dated_files(
        tmp_path / "versions", "2024-03-01_flu.csv", "2024-03-08_flu.csv", "2024-03-01_rsv.csv"
    )
    with pytest.raises(InputError, match=r"several files \(\*_flu.csv, \*_rsv.csv\)") as raised:
        replay(tmp_path / "data", "flu", root)
    summary = replay(tmp_path / "data", "flu", Path(str(raised.value).split("'")[1]))
    assert [feed.state for feed in summary.feeds] == ["new", "new"]
    assert value(tmp_path / "data", "select count(*) from observations_as_of('2024-03-01')") == 20


def test_a_built_in_feed_finds_its_own_file_among_the_publishers_snapshots(tmp_path):
    replay(tmp_path / "data", "erviss-flu", shared("feeds/erviss"), last="observations")
    (version,) = History(DataFolder(tmp_path / "data"), "erviss-flu").log.versions
    assert (version.known_at.date(), version.files[0].name) == (
        date(2024, 1, 19),
        "2024-01-19_nonSentinelTestsDetections.csv.gz",
    )


@pytest.mark.parametrize(
    ("names", "cause"),
    [
        (["flu-2024-02-30.csv"], "real day"),
        (["2024-03-01-to-2024-03-08.csv"], "several dates"),
        (["flu-2024-03-01.csv", "flu-20240301.csv"], "twice"),
    ],
)
def test_files_that_name_no_one_day_are_refused(tmp_path, names, cause):
    root = dated_files(tmp_path / "versions", *names)
    with pytest.raises(InputError, match=cause):
        dated_versions(root, root)
