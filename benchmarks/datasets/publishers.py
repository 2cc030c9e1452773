"""`weekly/alerts`: the weekly counts of three publishers, as they were first published."""

import re
from collections.abc import Iterable, Iterator

import pandas as pd

from benchmarks.datasets.clones import Clone
from benchmarks.datasets.layout import WEEK, series, stacked
from warehouse.errors import InputError

ERVISS = "EU-ECDC/Respiratory_viruses_weekly_data"
NHSN = "paulocv/respiratory_archive"
RKI = "robert-koch-institut/Influenzafaelle_in_Deutschland"
NHSN_COLUMNS = {"flu": "totalconfflunewadm", "covid": "totalconfc19newadm", "rsv": "totalconfrsvnewadm"}

# The days of the last version that is scored, and of the last that may serve as the truth.
LAST_VERSION, LAST_TRUTH = "2025-08-31", "2025-09-30"
# A version is scored only if the truth runs this far past its reference date.
SETTLING = 2 * WEEK

# The day of publication, as YYYY-MM-DD, and the whole series of that day. Oldest first.
Versions = Iterator[tuple[str, pd.DataFrame]]


def alert_files(versions: Iterable[tuple[str, pd.DataFrame]]) -> dict[str, pd.DataFrame]:
    """Of the versions that share their newest week, the last is taken."""
    published = [(day, rows) for day, rows in versions if len(rows)]
    by_week = {rows.date.max() + WEEK: (day, rows) for day, rows in published if day <= LAST_VERSION}
    if not by_week:
        raise InputError(f"The clone holds no version from up to {LAST_VERSION}.")
    truth = published[-1][1]
    scored = [(week, day) for week, (day, _) in by_week.items() if week + SETTLING <= truth.date.max()]
    return {
        "known.parquet": stacked({week: rows for week, (_, rows) in by_week.items()}),
        "truth.parquet": truth,
        "scored.csv": pd.DataFrame(sorted(scored), columns=["reference_date", "published"]),
    }


def erviss_influenza(clone: Clone) -> Versions:
    """Non-sentinel detections by country, over all types and subtypes."""
    for day, rows in _dated_files(clone, "data/snapshots", "_activityFluTypeSubtype.csv", LAST_TRUTH):
        rows = rows.drop_duplicates().query(
            "survtype == 'non-sentinel' and pathogen == 'Influenza' and countryname != 'EU/EEA'"
        )
        rows = rows.groupby(["countryname", "yearweek"], as_index=False).value.sum()
        yield day, series(rows.countryname, _sundays(rows.yearweek), rows.value)


def nhsn_admissions(clone: Clone, disease: str, until: str = LAST_TRUTH) -> Versions:
    """By the postal code of each state and territory, which leaves out the nation and its ten regions."""
    for day, rows in _dated_files(clone, "datasets/nhsn_weekly_jurisdiction", ".csv", until):
        rows = rows[rows.jurisdiction.str.len() == 2]
        yield day, series(rows.jurisdiction, rows.weekendingdate, rows[NHSN_COLUMNS[disease]])


def rki_influenza(clone: Clone) -> Versions:
    """Cases of all ages by state."""
    file = "IfSG_Influenzafaelle.tsv"
    for commit in clone.versions(file):
        day = f"{commit.time:%Y-%m-%d}"
        if day <= LAST_TRUTH and len(rows := clone.table(file, commit.name, sep="\t", encoding="utf-8-sig")):
            rows = rows.query("Altersgruppe == '00+' and Region != 'Deutschland'")
            weeks = rows.assign(date=_sundays(rows.Meldewoche))
            weeks = weeks.pivot(index="date", columns="Region", values="Fallzahl")
            # A week without cases has no row.
            rows = weeks.asfreq("7D").fillna(0).melt(ignore_index=False).reset_index()
            yield day, series(rows.Region, rows.date, rows.value)


def _dated_files(clone: Clone, folder: str, ending: str, until: str) -> Versions:
    pattern = re.compile(rf"{folder}/.*(\d{{4}}-\d\d-\d\d){re.escape(ending)}")
    files = {match[1]: file for file in clone.files if (match := pattern.fullmatch(file))}
    for day, file in sorted(files.items()):
        if day <= until and len(rows := clone.table(file)):
            yield day, rows


def _sundays(iso_weeks: pd.Series) -> pd.Series:
    return pd.to_datetime(iso_weeks + "-7", format="%G-W%V-%u")
