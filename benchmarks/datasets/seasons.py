"""`weekly/forecasts`: what a hub's teams knew in each round of a season, and how they scored."""

import sys
from collections.abc import Mapping

import pandas as pd

from benchmarks.datasets import hubs
from benchmarks.datasets.clones import Clone, newest_by
from benchmarks.datasets.hubs import Hub
from benchmarks.datasets.layout import WEEK, series, stacked
from benchmarks.datasets.publishers import nhsn_admissions
from benchmarks.scorers.weekly_forecasts import KEY, summary, task_scores
from warehouse.errors import InputError

LAST_HORIZON = 3
# A team is ranked if it answered this share of the rounds and of the tasks.
LEAST_ANSWERED = 0.75
BEST_TEAMS = 2
# The COVID-19 hub's target file begins in November 2024. NHSN's version of this day has the weeks before.
NHSN_HISTORY = "2024-11-22"
NSSP_FILES = ("auxiliary-data/nssp-raw-data/latest.parquet", "auxiliary-data/nssp-raw-data/latest.csv")


def season_files(clone: Clone, hub: Hub, season: str) -> dict[str, pd.DataFrame]:
    """`season` is like 2024-25. A round counts if the newest week was out by its deadline."""
    places, submitted = hubs.locations(clone, hub, season), hubs.submissions(clone, hub, season)
    # Only on the main line is a commit's time that from which the teams could read it.
    commits = clone.versions(hub.target_file, main_line=True)
    known = {}
    for day in sorted(submitted.get(hub.ensemble, {}).keys() & submitted.get(hub.baseline, {}).keys()):
        if commit := newest_by(commits, hub.deadline(day)):
            rows = hubs.target_series(clone, hub, commit.name, places)
            if rows.date.max() == day - WEEK:
                known[day] = rows
    settled = (
        newest_by(commits, pd.Timestamp(hub.truth_by[season], tz="UTC"))
        if season in hub.truth_by
        else commits[-1]
    )
    if not known or not settled:
        raise InputError(f"{clone.path} has no round of {season} with its data, an ensemble and a baseline.")
    truth = hubs.target_series(clone, hub, settled.name, places)
    truth = truth[truth.date <= max(known) + LAST_HORIZON * WEEK]
    scores = {}
    for model, files in submitted.items():
        own = {day: file for day, file in files.items() if day in known}
        if len(own) >= LEAST_ANSWERED * len(known) and len(rows := _forecasts(clone, hub, own)):
            scores[model] = task_scores(rows, truth)
    return {
        "known.parquet": stacked(known),
        "truth.parquet": truth,
        "peers.parquet": _peers(hub, scores),
        "locations.csv": places,
    }


def _forecasts(clone: Clone, hub: Hub, files: Mapping[pd.Timestamp, str]) -> pd.DataFrame:
    parts = []
    for day, file in sorted(files.items()):
        try:
            parts.append(hubs.quantiles(clone, hub, file).assign(reference_date=day))
        except InputError as error:
            print(f"Left out: {error}", file=sys.stderr)
    task = ["reference_date", "location", "target_end_date", "output_type_id"]
    return pd.concat(parts, ignore_index=True).drop_duplicates(task) if parts else pd.DataFrame()


def _peers(hub: Hub, scores: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The scores of the ensemble, the baseline and the best teams, on the tasks that the first two share."""
    tasks = scores[hub.baseline][KEY].merge(scores[hub.ensemble][KEY])
    scores = {model: own.merge(tasks) for model, own in scores.items()}
    hubs_own = hub.ensemble.partition("-")[0] + "-"
    # Against the ensemble on a team's own tasks, so that skipping the hard weeks gains it little.
    against = {
        model: summary(own, scores[hub.ensemble]).loc["all"]
        for model, own in scores.items()
        if not model.startswith(hubs_own)
    }
    ranked = sorted(
        (row.rel_wis, model) for model, row in against.items() if 1 - row.missing >= LEAST_ANSWERED
    )
    teams = [*(model for _, model in ranked[:BEST_TEAMS]), *hub.named_teams]
    kept = {"ensemble": hub.ensemble, "baseline": hub.baseline} | {
        team: team for team in teams if team in scores
    }
    peers = pd.concat(scores[model].assign(model=label) for label, model in kept.items())
    return peers[["model", *peers.columns[:-1]]]


def with_earlier_weeks(known: pd.DataFrame, nhsn: Clone, places: pd.DataFrame) -> pd.DataFrame:
    """The COVID-19 hub's versions, each with NHSN's admissions from before its first week."""
    history = dict(nhsn_admissions(nhsn, "covid", until=NHSN_HISTORY)).get(NHSN_HISTORY)
    if history is None:
        raise InputError(f"{nhsn.path} has no version of {NHSN_HISTORY}.")
    history = series(hubs.by_abbreviation(history.location, places), history.date, history.value)
    return stacked(
        {
            day: pd.concat([history[history.date < rows.date.min()], rows])
            for day, rows in known.groupby("reference_date")
        }
    )


def companion(known: pd.DataFrame, covid_hub: Clone, disease: str, places: pd.DataFrame) -> pd.DataFrame:
    """NSSP's percentage of emergency department visits. No versions survive, so settled values are cut."""
    file = next((file for file in NSSP_FILES if file in covid_hub.files), NSSP_FILES[0])
    rows = covid_hub.table(file).query("county == 'All'")
    location = rows.geography.astype(str).map(places.set_index("location_name").location)
    visits = series(location, rows.week_end, rows[f"percent_visits_{disease}"])
    return stacked({day: visits[visits.date < day] for day in known.reference_date.unique()})
