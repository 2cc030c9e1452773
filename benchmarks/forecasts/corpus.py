"""The public weekly series from which the networks learn, each as a panel."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from models.forecast.weekly.panel import Panel

PATHOGENS = {"Influenza": "influenza", "RSV": "rsv", "SARS-CoV-2": "covid-19"}


@dataclass(frozen=True)
class Collection:
    """`share` is how much it counts for each of its weeks, however many regions it has."""

    name: str
    panel: Panel
    share: float = 1.0

    def until(self, day: np.datetime64) -> "Collection":
        panel = self.panel
        weeks = int((panel.days(np.arange(panel.values.shape[1])) <= day).sum())
        last_day = panel.days(np.array(weeks - 1))
        return replace(self, panel=replace(panel, values=panel.values[:, :weeks], last_day=last_day))


def collections(shared: Path) -> list[Collection]:
    feeds = shared / "feeds"
    readers = (_ilinet, _nhsn, _switzerland, _germany, _erviss, _who, _dengue)
    return [*(one for read in readers for one in read(feeds)), *_respicast(shared / "weekly")]


def _panel(region: pd.Series, day: pd.Series, value: pd.Series, disease: str, is_rate: bool = False) -> Panel:
    rows = pd.DataFrame({"region": region, "day": pd.to_datetime(day), "value": value}).dropna()
    wide = rows[rows.value >= 0].pivot_table("value", "region", "day", aggfunc="max")
    wide = wide.reindex(columns=pd.date_range(wide.columns.min(), wide.columns.max(), freq="7D"))
    values = wide[(wide > 0).sum(axis=1) >= 20].to_numpy(float, copy=True)
    # Zeros before a region's first case and after its last are mostly not reports.
    seen = values > 0
    values[(seen.cumsum(axis=1) == 0) | (seen[:, ::-1].cumsum(axis=1)[:, ::-1] == 0)] = np.nan
    return Panel(values, np.datetime64(wide.columns[-1], "D"), np.ones(len(values), bool), disease, is_rate)


def _sunday(iso_week: pd.Series) -> pd.Series:
    return pd.to_datetime(iso_week + "-7", format="%G-W%V-%u")


def _ilinet(feeds: Path) -> Iterator[Collection]:
    rows = pd.read_csv(feeds / "other/ILINet-to-2023-W35.csv.gz", skiprows=1, na_values="X")
    fourth = pd.to_datetime(rows.YEAR.astype(str) + "-01-04")
    day = fourth + pd.to_timedelta((5 - fourth.dt.weekday) % 7 + 7 * (rows.WEEK - 1), unit="D")
    share = rows["%UNWEIGHTED ILI"].where(rows["TOTAL PATIENTS"] > 0)
    yield Collection("ilinet", _panel(rows.REGION, day, share, "ili", True))


def _nhsn(feeds: Path) -> Iterator[Collection]:
    rows = pd.read_csv(feeds / "nhsn/nhsn_2025-08-29.csv.gz")
    rows = rows[rows.jurisdiction.str.len() == 2]
    # Reporting was voluntary in these months, and for influenza and RSV before their first day here.
    rows = rows[~rows.weekendingdate.between("2024-05-01", "2024-11-02")]
    for code, disease, first in (
        ("flu", "influenza", "2022-02"),
        ("c19", "covid-19", ""),
        ("rsv", "rsv", "2024-11"),
    ):
        own = rows[rows.weekendingdate >= first]
        panel = _panel(own.jurisdiction, own.weekendingdate, own[f"totalconf{code}newadm"], disease)
        yield Collection(f"nhsn {disease}", panel, 2.0)


def _switzerland(feeds: Path) -> Iterator[Collection]:
    rows = pd.read_csv(feeds / "other/INFLUENZA_oblig.csv.gz")
    rows = rows.query("agegroup == 'all' and sex == 'all' and type == 'all' and georegion_type == 'canton'")
    yield Collection("switzerland", _panel(rows.georegion, _sunday(rows.temporal), rows.value, "influenza"))


def _germany(feeds: Path) -> Iterator[Collection]:
    for name, disease in (("Influenza", "influenza"), ("RSV", "rsv")):
        rows = pd.read_csv(feeds / f"rki/IfSG_{name}faelle.tsv", sep="\t")
        rows = rows.query("Altersgruppe == '00+' and Region != 'Deutschland'")
        panel = _panel(rows.Region, _sunday(rows.Meldewoche), rows.Fallzahl, disease)
        # A week without cases has no row.
        yield Collection(f"rki {disease}", replace(panel, values=np.nan_to_num(panel.values)))


def _erviss(feeds: Path) -> Iterator[Collection]:
    def read(name: str) -> pd.DataFrame:
        rows = pd.read_csv(feeds / f"erviss/2025-08-29_{name}.csv.gz")
        return rows.query("age == 'total' and countryname != 'EU/EEA'").drop_duplicates()

    typed = read("activityFluTypeSubtype").query("survtype == 'non-sentinel' and indicator == 'detections'")
    typed = typed.groupby(["pathogen", "countryname", "yearweek"], as_index=False).value.sum()
    sentinel = read("sentinelTestsDetectionsPositivity").query("pathogen == pathogentype")
    for name, table, is_rate, share in (
        ("detections", typed, False, 1.0),
        ("positivity", sentinel.query("indicator == 'positivity'"), True, 0.25),
    ):
        for pathogen, rows in table.groupby("pathogen"):
            disease = PATHOGENS[str(pathogen)]
            panel = _panel(rows.countryname, _sunday(rows.yearweek), rows.value, disease, is_rate)
            yield Collection(f"erviss {disease} {name}", panel, share)


def _respicast(weekly: Path) -> Iterator[Collection]:
    """Each week as the newest version that holds it gives it."""
    for name, disease in (("ili", "ili"), ("ari", "ari"), ("covid", "covid-19")):
        rows = pd.read_parquet(weekly / f"forecasts/respicast-{name}-2024-25/known.parquet")
        rows = rows.sort_values("reference_date").drop_duplicates(["location", "date"], keep="last")
        yield Collection(
            f"respicast {name}", _panel(rows.location, rows.date, rows.value, disease, name != "covid")
        )


def _who(feeds: Path) -> Iterator[Collection]:
    rows = pd.read_csv(next((feeds / "who/weekly-2025-06-01").glob("*.csv*")))
    yield Collection("who", _panel(rows.Country, rows.Date_reported, rows.New_cases, "covid-19"))


def _dengue(feeds: Path) -> Iterator[Collection]:
    rows = pd.read_csv(feeds / "other/National_extract_V1_3.zip", usecols=range(15))
    rows = rows.query("T_res == 'Week' and Year >= 2014")
    day = pd.to_datetime(rows.calendar_end_date)
    saturday = day + pd.to_timedelta((8 - day.dt.weekday) % 7 - 3, unit="D")
    yield Collection("dengue", _panel(rows.adm_0_name, saturday, rows.dengue_total, "dengue"), 0.3)
