import os
import subprocess

import pandas as pd
import pytest

from benchmarks.datasets import european_hub, hubs, publishers
from benchmarks.datasets.__main__ import main
from benchmarks.datasets.clones import Clone
from benchmarks.datasets.folders import FOLDERS
from benchmarks.scorers.weekly_forecasts import LEVELS, score
from tasks.backtesting.versions_file import read_versions
from tasks.options.settings import Settings


class Repository:
    def __init__(self, root, name):
        self.path = Clone(root, name).path
        self.path.mkdir(parents=True)
        self.git("init", "--initial-branch=main")

    def git(self, *arguments, time="2020-01-01T00:00:00Z"):
        who = {
            f"GIT_{role}_{key}": value
            for role in ("AUTHOR", "COMMITTER")
            for key, value in {"NAME": "test", "EMAIL": "test@example.org", "DATE": time}.items()
        }
        environment = {"PATH": os.environ["PATH"], "GIT_CONFIG_NOSYSTEM": "1", **who}
        done = subprocess.run(
            ["git", *arguments], cwd=self.path, env=environment, capture_output=True, check=True
        )
        return done.stdout.decode().strip()

    def commit(self, time, files):
        for name, content in files.items():
            (self.path / name).parent.mkdir(parents=True, exist_ok=True)
            (self.path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        self.git("add", ".")
        self.git("commit", "--message=data", time=time if "T" in time else f"{time}T12:00:00Z")
        return self.git("rev-parse", "HEAD")


@pytest.fixture
def clones(tmp_path):
    return tmp_path / "clones"


@pytest.fixture
def make(clones, tmp_path):
    def made(name):
        assert main([str(clones), name, "--out", str(tmp_path / "out")]) == 0
        return tmp_path / "out" / name

    return made


def lines(*rows):
    return "\n".join(rows) + "\n"


def rows_of(path):
    return pd.read_parquet(path).to_csv(index=False, header=False, float_format="%g").split()


def nhsn_archive(clones, versions):
    header = "jurisdiction,weekendingdate,totalconfflunewadm,totalconfc19newadm,totalconfrsvnewadm"
    files = {
        f"datasets/nhsn_weekly_jurisdiction/nhsn_{day}.csv": lines(header, *rows) if rows else ""
        for day, rows in versions.items()
    }
    Repository(clones, publishers.NHSN).commit("2025-11-01", files)


def test_it_says_which_repositories_to_clone(clones, tmp_path, capsys):
    assert main([str(clones), "--out", str(tmp_path / "out")]) == 1
    told = [line.split()[3] for line in capsys.readouterr().out.splitlines()[1:]]
    needed = {repository for folder in FOLDERS.values() for repository in folder.repositories}
    assert sorted(told) == sorted(f"https://github.com/{name}" for name in needed)
    assert not (tmp_path / "out").exists()


def test_a_weeks_last_version_is_known_and_a_later_one_is_the_truth(clones, make):
    versions = {
        "2025-08-13": ["AK,2025-08-09,1,0,0"],
        "2025-08-15": ["AK,2025-08-09,2,0,0", "USA,2025-08-09,9,0,0", "AL,2025-08-09,,0,0"],
        "2025-08-20": [],
        "2025-08-22": ["AK,2025-08-09,3,0,0", "AK,2025-08-16,4,0,0"],
        "2025-09-05": ["AK,2025-08-09,5,0,0", "AK,2025-08-30,6,0,0"],
        "2025-10-03": ["AK,2025-08-09,7,0,0"],
    }
    nhsn_archive(clones, versions)
    folder = make("weekly/alerts/nhsn-flu")
    assert rows_of(folder / "known.parquet") == [
        "2025-08-16,AK,2025-08-09,2",
        "2025-08-23,AK,2025-08-09,3",
        "2025-08-23,AK,2025-08-16,4",
    ]
    assert rows_of(folder / "truth.parquet") == ["AK,2025-08-09,5", "AK,2025-08-30,6"]
    assert (folder / "scored.csv").read_text().split() == [
        "reference_date,published",
        "2025-08-16,2025-08-15",
    ]
    assert len(list(read_versions(folder / "known.parquet", Settings(), "influenza", None))) == 2


def test_erviss_adds_up_the_subtypes_of_influenza_alone(clones, make):
    snapshot = lines(
        "survtype,countryname,yearweek,pathogen,pathogensubtype,value",
        *["non-sentinel,Malta,2025-W01,Influenza,A(H3),5"] * 2,
        "non-sentinel,Malta,2025-W01,Influenza,B/Vic,2",
        "non-sentinel,Malta,2025-W01,RSV,NA,100",
        "non-sentinel,EU/EEA,2025-W01,Influenza,A(H3),100",
        "primary care sentinel,Malta,2025-W01,Influenza,A(H3),100",
    )
    files = {"data/snapshots/2025-01-10_activityFluTypeSubtype.csv": snapshot}
    Repository(clones, publishers.ERVISS).commit("2025-01-10", files)
    assert rows_of(make("weekly/alerts/erviss-flu") / "known.parquet") == ["2025-01-12,Malta,2025-01-05,7"]


def test_the_rkis_versions_are_commits_of_a_bare_clone_and_a_missing_week_is_zero(clones, tmp_path, make):
    origin = Repository(tmp_path / "origin", publishers.RKI)
    rows = ["\ufeffMeldewoche Region Altersgruppe Fallzahl", "2025-W01 Bremen 00+ 4", "2025-W01 Bremen 60+ 1"]
    for day, row in {
        "2025-01-09": "2025-W01 Deutschland 00+ 9",
        "2025-01-23": "2025-W03 Bremen 00+ 6",
    }.items():
        rows.append(row)
        origin.commit(day, {"IfSG_Influenzafaelle.tsv": lines(*rows).replace(" ", "\t")})
    origin.git("clone", "--bare", ".", str(clones / origin.path.name))
    assert rows_of(make("weekly/alerts/rki-flu") / "known.parquet") == [
        "2025-01-12,Bremen,2025-01-05,4",
        "2025-01-26,Bremen,2025-01-05,4",
        "2025-01-26,Bremen,2025-01-12,0",
        "2025-01-26,Bremen,2025-01-19,6",
    ]


def test_a_clone_that_will_not_do_is_named_and_the_others_are_still_made(clones, tmp_path, capsys):
    origin = Repository(tmp_path / "origin", publishers.RKI)
    for day in ("2025-01-09", "2025-01-16"):
        origin.commit(day, {"IfSG_Influenzafaelle.tsv": day})
    origin.git("clone", "--depth=1", origin.path.as_uri(), str(clones / origin.path.name))
    Clone(clones, publishers.ERVISS).path.mkdir()
    nhsn_archive(clones, {"2025-08-15": ["AK,2025-08-09,2,0,0"]})
    assert main([str(clones), "weekly/alerts", "--out", str(tmp_path / "out")]) == 1
    erviss, rki = capsys.readouterr().err.splitlines()
    assert "not a git repository" in erviss and "is a shallow clone" in rki
    assert {path.name for path in tmp_path.glob("out/*/*/*")} == {"nhsn-covid", "nhsn-flu", "nhsn-rsv"}


def submitted(hub, medians, rounds, location):
    """Each model's files. `rounds` gives the week that the file of each day forecasts, with no spread."""
    return {
        f"model-output/{model}/{day}-{model}.csv": lines(
            "target,location,target_end_date,output_type,output_type_id,value",
            f"other,{location},{week},quantile,0.5,0",
            *(f"{hub.target},{location},{week},quantile,{level}, {median} " for level in LEVELS),
        )
        for model, median in medians.items()
        for day, week in rounds.items()
    }


US_PLACES = {
    "auxiliary-data/locations.csv": lines(
        "abbreviation,location,location_name,population", "US,US,US,9", "AL,01,Alabama,5"
    )
}
VISITS = pd.DataFrame(
    {
        "week_end": ["2024-11-16", "2024-11-16", "2024-11-16", "2024-12-28"],
        "geography": ["Alabama", "Alabama", "United States", "Alabama"],
        "county": ["All", "Bibb", "All", "All"],
        "percent_visits_influenza": [0.5, 9, 9, 9],
        "percent_visits_covid": [0.25, 9, 9, 9],
    }
)


def covid_hub(clones):
    hub, repository = hubs.US_COVID, Repository(clones, hubs.US_COVID.repository)
    target = lines("state,date,value", "AL,2024-11-09,7", "AL,2024-11-16,8", "USA,2024-11-16,99")
    repository.commit("2024-11-20", {hub.target_file: target, **US_PLACES})
    later = submitted(hub, {hub.ensemble: 9, hub.baseline: 8}, {"2024-11-23": "2024-11-23"}, "01")
    later[hub.target_file] = lines("location,target_end_date,observation", "01,2024-11-23,10")
    later["auxiliary-data/nssp-raw-data/latest.parquet"] = VISITS.to_parquet()
    repository.commit("2025-10-01", later)


def test_a_round_knows_what_was_on_the_main_line_at_its_deadline(clones, make, capsys):
    hub, repository = hubs.FLUSIGHT, Repository(clones, hubs.FLUSIGHT.repository)
    covid_hub(clones)

    def target(*rows):
        return {hub.target_file: lines("date,location,value", "2024-11-16,US,99", *rows)}

    repository.commit("2024-11-21T03:59:00Z", target("2024-11-16,01,10") | US_PLACES)
    repository.commit("2024-11-21T04:01:00Z", target("2024-11-16,01,11") | {"hub-config/tasks.json": "old"})
    # Written in time for the round of 30 November, but merged after it.
    repository.git("switch", "--create", "update")
    repository.commit("2024-11-27", target("2024-11-23,01,12"))
    repository.git("switch", "main")
    repository.git("merge", "--no-ff", "update", "--message=merge", time="2024-11-29T12:00:00Z")
    # The round of 28 December closed a day late.
    repository.commit("2024-12-26", target("2024-12-21,01,13"))
    medians = {
        hub.ensemble: 22,
        hub.baseline: 24,
        "FluSight-other": 20,
        "c-third": 29,
        "b-second": 23,
        "a-first": 21,
    }
    rounds = {day: day for day in ("2024-11-23", "2024-11-30", "2024-12-28")}
    later = submitted(hub, medians, rounds, "01") | submitted(
        hub, {"d-once": 20}, {"2024-11-23": "2024-11-23"}, "01"
    )
    later |= dict.fromkeys(submitted(hub, {"e-broken": 20}, rounds, "01"), "no,table\n")
    later |= target("2024-11-23,01,20", "2024-12-28,01,20", "2025-09-27,01,1")
    repository.commit("2025-10-01", later | {"hub-config/tasks.json": "new"})
    repository.commit("2030-01-01", target("2024-11-23,01,500"))

    folder = make("weekly/forecasts/flusight-2024-25")
    assert rows_of(folder / "known.parquet") == ["2024-11-23,01,2024-11-16,10", "2024-12-28,01,2024-12-21,13"]
    assert rows_of(folder / "truth.parquet") == ["01,2024-11-23,20", "01,2024-12-28,20"]
    assert rows_of(folder / "companion.parquet") == [
        f"{day},01,2024-11-16,0.5" for day in ("2024-11-23", "2024-12-28")
    ]
    relative = score(folder).xs("all", level="horizon").rel_wis.round(2).to_dict()
    assert relative == {"ensemble": 0.5, "baseline": 1, "a-first": 0.25, "b-second": 0.75}
    assert "e-broken.csv is unreadable" in capsys.readouterr().err
    assert (folder / "tasks.json").read_text() == "old"
    assert (make("weekly/rules/flusight-2025-26") / "tasks.json").read_text() == "new"


def test_the_covid_hub_takes_its_earlier_weeks_from_nhsn(clones, make):
    covid_hub(clones)
    nhsn_archive(
        clones, {"2024-11-22": ["AL,2024-11-02,0,6,0", "AL,2024-11-09,0,99,0", "GU,2024-11-02,0,99,0"]}
    )
    folder = make("weekly/forecasts/uscovid-2024-25")
    assert pd.read_parquet(folder / "known.parquet").value.tolist() == [6, 7, 8]
    assert rows_of(folder / "companion.parquet") == ["2024-11-23,01,2024-11-16,0.25"]


def test_respicasts_rounds_are_named_by_the_wednesday_after_their_week(clones, make):
    hub, repository = hubs.RESPICAST_ILI, Repository(clones, hubs.RESPICAST_ILI.repository)
    header = "location,truth_date,year_week,value"
    first = lines(
        header, "BE,2021-01-10,2020-W53,1", "BE,2021-01-10,2021-W01,2", "BE,2024-10-13,2024-W41,3.5"
    )
    places = {"supporting-files/locations_iso2_codes.csv": lines("location_name,iso2_code", "Belgium,BE")}
    repository.commit("2024-10-18", {hub.target_file: first, **places})
    later = submitted(hub, {hub.ensemble: 5, hub.baseline: 6}, {"2024-10-23": "2024-10-27"}, "BE")
    later |= {"hub-config/tasks.json": "{}", "supporting-files/forecasting_weeks.csv": "weeks"}
    repository.commit("2025-10-01", later | {hub.target_file: lines(header, "BE,2024-10-27,2024-W43,4")})
    folder = make("weekly/forecasts/respicast-ili-2024-25")
    assert rows_of(folder / "known.parquet") == ["2024-10-20,BE,2021-01-10,2", "2024-10-20,BE,2024-10-13,3.5"]
    assert score(folder).rel_wis["ensemble", 1] == pytest.approx(0.5)
    assert (make("weekly/rules/respicast") / "forecasting_weeks.csv").read_text() == "weeks"


def test_the_european_hub_knows_each_mondays_counts_and_scores_on_those_of_its_evaluation(clones):
    repository = Repository(clones, european_hub.REPOSITORY)

    def cases(count):
        return {european_hub.CASES: lines("location,date,value", f"AT,2021-03-07,{count}", "AT,2021-03-08,0")}

    repository.commit("2021-03-08T23:00:00Z", cases(1))
    repository.commit("2021-03-09T01:00:00Z", cases(2))
    anomalies = lines("target_variable,location", "inc case,ES", "inc death,IE")
    evaluated = repository.commit("2022-03-07", cases(3) | {european_hub.ANOMALIES: anomalies})
    forecast = lines(
        "forecast_date,target,location,type,quantile,value",
        "2021-03-08,2 wk ahead inc case,AT,quantile,0.5,7",
        "2021-03-08,2 wk ahead inc case,AT,point,,8",
        "2021-03-08,2 wk ahead inc death,AT,quantile,0.5,9",
    )
    models = ("EuroCOVIDhub-ensemble", "EuroCOVIDhub-baseline")
    later = {f"data-processed/{model}/2021-03-08-{model}.csv": forecast for model in models}
    repository.commit("2023-01-01", cases(4) | later)
    files = european_hub.hub_files(
        Clone(clones, european_hub.REPOSITORY), european_hub.MONDAYS[:1], evaluated
    )
    assert files["cases_as_known.parquet"].value.tolist() == [1]
    forecasts = files["hub_forecasts.parquet"][["model", "horizon", "value"]]
    assert forecasts.to_numpy().tolist() == [["ensemble", 2, 7], ["baseline", 2, 7]]
    assert files["truth.csv"].value[0] == 3 and files["anomalies.csv"].location.tolist() == ["ES"]
