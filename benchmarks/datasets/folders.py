"""Each folder that can be made: the repositories that it needs, and how its files come from their clones."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import pandas as pd

from benchmarks.datasets import european_hub, hubs, publishers
from benchmarks.datasets.clones import Clone
from benchmarks.datasets.publishers import Versions, alert_files
from benchmarks.datasets.seasons import companion, season_files, with_earlier_weeks

Files = Mapping[str, pd.DataFrame | bytes]
TASKS = "hub-config/tasks.json"
# By season, a day on which FluSight's rules were still that season's.
FLUSIGHT_RULES = {"2024-25": "2025-06-30", "2025-26": "2026-06-30"}


class Folder(NamedTuple):
    repositories: tuple[str, ...]
    make: Callable[..., Files]
    """Takes a clone of each."""


def _alerts(repository: str, versions: Callable[[Clone], Versions]) -> Folder:
    return Folder((repository,), lambda clone: alert_files(versions(clone)))


def _flusight(season: str, clone: Clone, covid_hub: Clone) -> Files:
    files = season_files(clone, hubs.FLUSIGHT, season)
    visits = companion(files["known.parquet"], covid_hub, "influenza", files["locations.csv"])
    rules = _flusight_rules(season, clone) if season in FLUSIGHT_RULES else {}
    return {**files, "companion.parquet": visits, **rules}


def _flusight_rules(season: str, clone: Clone) -> Files:
    return {"tasks.json": replace(clone, as_of=FLUSIGHT_RULES[season]).read(TASKS)}


def _us_covid(clone: Clone, nhsn: Clone) -> Files:
    files = season_files(clone, hubs.US_COVID, "2024-25")
    known, places = files["known.parquet"], files["locations.csv"]
    return files | {
        "known.parquet": with_earlier_weeks(known, nhsn, places),
        "companion.parquet": companion(known, clone, "covid", places),
    }


def _respicast(hub: hubs.Hub) -> Folder:
    return Folder((hub.repository,), partial(season_files, hub=hub, season="2024-25"))


def _respicast_rules(clone: Clone) -> Files:
    weeks = clone.read("supporting-files/forecasting_weeks.csv")
    return {"tasks.json": clone.read(TASKS), "forecasting_weeks.csv": weeks}


FOLDERS = {
    "weekly/alerts/erviss-flu": _alerts(publishers.ERVISS, publishers.erviss_influenza),
    **{
        f"weekly/alerts/nhsn-{name}": _alerts(
            publishers.NHSN, partial(publishers.nhsn_admissions, disease=name)
        )
        for name in publishers.NHSN_COLUMNS
    },
    "weekly/alerts/rki-flu": _alerts(publishers.RKI, publishers.rki_influenza),
    **{
        f"weekly/forecasts/flusight-{season}": Folder(
            (hubs.FLUSIGHT.repository, hubs.US_COVID.repository), partial(_flusight, season)
        )
        for season in ("2023-24", "2024-25")
    },
    "weekly/forecasts/uscovid-2024-25": Folder((hubs.US_COVID.repository, publishers.NHSN), _us_covid),
    "weekly/forecasts/respicast-ili-2024-25": _respicast(hubs.RESPICAST_ILI),
    "weekly/forecasts/respicast-ari-2024-25": _respicast(hubs.RESPICAST_ARI),
    "weekly/forecasts/respicast-covid-2024-25": _respicast(hubs.RESPICAST_COVID),
    "weekly/rules/flusight-2025-26": Folder((hubs.FLUSIGHT.repository,), partial(_flusight_rules, "2025-26")),
    "weekly/rules/respicast": Folder((hubs.RESPICAST_ILI.repository,), _respicast_rules),
    "hub": Folder((european_hub.REPOSITORY,), european_hub.hub_files),
}
