import shutil

import pytest
from pydantic import ValidationError

from tasks.ingest.backfill import backfill
from tasks.ingest.ingestion import Ingestion
from tasks.options.settings import Settings
from tasks.runs.progress import Progress
from tasks.upkeep.health import examine
from tasks.upkeep.rebuild import rebuild
from tests.support.pipeline import day, differing, epidemic, query, results, run, value
from warehouse.folder import DataFolder
from warehouse.history import History

pytestmark = pytest.mark.slow

GROUPS = {
    "65+": epidemic((60, 0), level=300),
    "05-64": epidemic((60, 0), level=900),
    "00-04": epidemic((35, 0), (25, 0.06), level=20),
    "unk": epidemic((60, 0), level=2),
}
SPLIT = {"flu": {"split_by": "age"}, "flu@0-4": {"populations": {"BEL": 600_000}}}


def write(path, days=60):
    rows = GROUPS | {"total": sum(GROUPS.values())}
    lines = [f"{day(n)},Belgium,{age},{counts[n]}\n" for age, counts in rows.items() for n in range(days)]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("date,country,age,new_cases\n" + "".join(lines))
    return path


@pytest.fixture(scope="module")
def split(tmp_path_factory):
    root = tmp_path_factory.mktemp("split")
    summary = run(root / "data", {"flu": write(root / "flu.csv")}, sources=SPLIT)
    assert (summary.problems, summary.feeds[0].summary) == ([], "1 region, up to 2024-02-29, in 3 groups")
    return root / "data"


@pytest.fixture
def copy(split, tmp_path):
    return shutil.copytree(split, tmp_path / "data")


def test_each_group_is_a_source_from_the_one_raw_copy(split):
    assert query(split, "SELECT source, parent_source, stratum, disease FROM sources ORDER BY priority") == [
        ("flu", None, None, "influenza"),
        ("flu@0-4", "flu", "0-4", "influenza"),
        ("flu@5-64", "flu", "5-64", "influenza"),
        ("flu@65plus", "flu", "65+", "influenza"),
        ("flu@unknown", "flu", "unknown", "influenza"),
    ]
    assert len(list((split / "raw").iterdir())) == value(split, "SELECT count(*) FROM feed_files") == 1


def test_each_group_has_its_own_results_but_unknown_age_is_only_stored(split):
    for table in ("signals", "incidence", "model_status", "forecasts"):
        sources = value(split, f"SELECT list(DISTINCT source ORDER BY source) FROM {table}")
        assert sources == ["flu", "flu@0-4", "flu@5-64", "flu@65plus"]
    assert value(split, "SELECT sum(new_cases) FROM observations WHERE source = 'flu@unknown'") == 120


def test_the_standing_of_a_region_is_that_of_all_ages_and_groups_have_a_view(split):
    for view in ("latest", "latest_by_disease"):
        assert query(split, f"SELECT source, population > 11e6 FROM {view}") == [("flu", True)]
    assert query(
        split, "SELECT stratum, alert_active, population, weekly_per_100k FROM latest_by_stratum"
    ) == [
        ("0-4", True, 600_000, pytest.approx(GROUPS["00-04"][-7:].sum() / 6, rel=0.01)),
        ("5-64", False, None, None),
        ("65+", False, None, None),
    ]


def test_status_speaks_of_the_feed_once(split):
    assert [feed["source"] for feed in examine(DataFolder(split), Settings()).feeds] == ["flu"]


def test_the_same_file_again_models_nothing(split, copy):
    summary = run(copy, {"flu": split.parent / "flu.csv"}, sources=SPLIT)
    assert (summary.feeds[0].state, summary.regions_modelled) == ("unchanged", 0)


def test_groups_are_made_again_from_the_raw_copy(split, copy):
    History(DataFolder(copy), "flu@0-4").changes_path.unlink()
    rebuild(Settings(data_dir=copy, workers=1, sources=SPLIT), Progress(), from_raw=True)
    assert not differing(results(copy), results(split))


def test_without_the_setting_the_groups_leave_the_warehouse_and_keep_their_history(split, copy):
    run(copy, {"flu": split.parent / "flu.csv"}, sources={"flu": {"where": {"age": "total"}}})
    assert query(copy, "SELECT source FROM sources UNION SELECT source FROM observations") == [("flu",)]
    assert History(DataFolder(copy), "flu@0-4").observations().num_rows == 60


def ingestion(root, **sources):
    folder = DataFolder(root / "data")
    folder.scratch.mkdir(parents=True, exist_ok=True)
    return Ingestion(folder, Settings(sources=sources), Progress())


@pytest.mark.parametrize("by_backfill", [False, True])
def test_groups_get_the_versions_from_before_the_split(tmp_path, by_backfill):
    for days in (40, 50):
        write(tmp_path / "past" / str(day(days)) / "flu.csv", days)
    backfill(ingestion(tmp_path, flu={"where": {"age": "total"}}), "flu", tmp_path / "past")
    later = ingestion(tmp_path, flu={"split_by": "age"})
    if by_backfill:
        backfill(later, "flu", tmp_path / "past")
    later.read("flu", str(write(tmp_path / "flu.csv")))
    group = History(later.folder, "flu@65plus")
    assert [group.observations(as_of).num_rows for as_of in (day(40), day(50), None)] == [40, 50, 60]


def test_settings_for_a_group_that_does_not_exist_are_noted(tmp_path):
    reader = ingestion(tmp_path, flu={"split_by": "age"}, **{"flu@0-5": {"threshold": 1.2}})
    (note,) = reader.read("flu", str(write(tmp_path / "flu.csv"))).notes
    assert note.startswith('The settings under [sources."flu@0-5"] apply to no group. There are: flu@0-4, ')


def test_a_group_has_its_feeds_settings_but_not_its_population():
    feed = {"split_by": "age", "threshold": 1.1, "population": 5000, "disease": "rsv"}
    settings = Settings(sources={"mine": feed, "mine@0-4": {"threshold": 1.2}})
    assert [settings.for_region(name, "").threshold for name in ("mine@0-4", "mine@5plus")] == [1.2, 1.1]
    assert (settings.reading("mine@0-4").population, settings.disease("mine@0-4")) == (None, "rsv")
    with pytest.raises(ValidationError, match=r"put address under \[sources.mine\]"):
        Settings(sources={"mine@0-4": {"address": "infants.csv"}})


def test_no_feed_is_split_unless_its_own_settings_ask():
    assert Settings().reading("nhsn-flu").split_by is Settings(split_by="age").reading("who").split_by is None


def test_a_feed_without_counts_by_age_says_so(tmp_path):
    (path := tmp_path / "flu.csv").write_text("date,age,new_cases\n2024-01-01,total,4\n")
    outcome = ingestion(tmp_path, flu={"split_by": "age"}).read("flu", str(path))
    assert outcome.notes == ("It has no counts by age, so it is not split.",)


@pytest.mark.parametrize("unsplit_first", [False, True])
def test_the_versions_inside_a_file_are_split_too(tmp_path, unsplit_first):
    rows = [(0, 1, "0-4", 2), (0, 1, "5+", 10), (0, 2, "0-4", 3), (1, 2, "0-4", 1), (1, 2, "5+", 8)]
    lines = [f"{day(event)},{day(issue)},{age},{count}\n" for event, issue, age, count in rows]
    (path := tmp_path / "flu.csv").write_text("date,issue,age,new_cases\n" + "".join(lines))
    if unsplit_first:
        ingestion(tmp_path, flu={"repeated_days": "sum"}).read("flu", str(path))
    reader = ingestion(tmp_path, flu={"split_by": "age"})
    assert reader.read("flu", str(path)).summary.endswith("in 2 groups")
    held = {
        source: [History(reader.folder, source).observations(day(n))["new_cases"].to_pylist() for n in (1, 2)]
        for source in ("flu", "flu@0-4", "flu@5plus")
    }
    assert held == {"flu": [[12], [13, 9]], "flu@0-4": [[2], [3, 1]], "flu@5plus": [[10], [10, 8]]}
    assert reader.read("flu", str(path)).state == "unchanged"
