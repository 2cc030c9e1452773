"""The seasonal forecast hubs: their deadlines, and how their files are read."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import pandas as pd

from benchmarks.datasets.clones import Clone
from benchmarks.datasets.layout import DAY, series
from warehouse.errors import InputError

# The nation's total would outweigh the states in every score.
NATION = "US"


@dataclass(frozen=True)
class Hub:
    """A round goes by its reference date: the last day of the week after the newest that is reported."""

    repository: str
    target_file: str
    target: str
    ensemble: str
    baseline: str
    is_european: bool = False
    late_rounds: Mapping[str, str] = field(default_factory=dict)
    """By reference date, the day on which a round closed if that was after the usual Wednesday."""
    named_teams: tuple[str, ...] = ()
    """Kept beside the two best."""
    truth_by: Mapping[str, str] = field(default_factory=dict)
    """By season, the day from which the target file no longer serves as its truth."""

    def deadline(self, reference_date: pd.Timestamp) -> pd.Timestamp:
        wednesday = reference_date + (3 if self.is_european else -3) * DAY
        day = self.late_rounds.get(f"{reference_date:%Y-%m-%d}", f"{wednesday:%Y-%m-%d}")
        time, zone = ("23:59", "CET") if self.is_european else ("23:00", "America/New_York")
        return pd.Timestamp(f"{day} {time}", tz=zone)


_CHRISTMAS_2024 = {"2024-12-28": "2024-12-26", "2025-01-04": "2025-01-02"}
FLUSIGHT = Hub(
    "cdcepi/FluSight-forecast-hub",
    "target-data/target-hospital-admissions.csv",
    "wk inc flu hosp",
    "FluSight-ensemble",
    "FluSight-baseline",
    late_rounds={"2024-04-13": "2024-04-11", **_CHRISTMAS_2024},
    named_teams=("UMass-flusion",),
    # Mandatory reporting ended in April 2024, and the series was rebuilt from another form in November.
    truth_by={"2023-24": "2024-10-01"},
)
US_COVID = Hub(
    "CDCgov/covid19-forecast-hub",
    "target-data/covid-hospital-admissions.csv",
    "wk inc covid hosp",
    "CovidHub-ensemble",
    "CovidHub-baseline",
    late_rounds=_CHRISTMAS_2024,
)
RESPICAST_ILI = Hub(
    "european-modelling-hubs/RespiCast-SyndromicIndicators",
    "target-data/latest-ILI_incidence.csv",
    "ILI incidence",
    "respicast-hubEnsemble",
    "respicast-quantileBaseline",
    is_european=True,
)
RESPICAST_ARI = replace(
    RESPICAST_ILI, target_file="target-data/latest-ARI_incidence.csv", target="ARI incidence"
)
RESPICAST_COVID = replace(
    RESPICAST_ILI,
    repository="european-modelling-hubs/RespiCast-Covid19",
    target_file="target-data/latest-hospital_admissions.csv",
    target="hospital admissions",
)


def locations(clone: Clone, hub: Hub, season: str) -> pd.DataFrame:
    if hub.is_european:
        places = clone.table("supporting-files/locations_iso2_codes.csv")
        return places.rename(columns={"iso2_code": "location"}).assign(population=None)
    own = f"auxiliary-data/locations_{season.replace('-', '')}.csv"
    places = clone.table(
        own if own in clone.files else "auxiliary-data/locations.csv", dtype={"location": str}
    )
    places = places.loc[
        places.location != NATION, ["location", "abbreviation", "location_name", "population"]
    ]
    return places.astype({"population": int})


def by_abbreviation(abbreviations: pd.Series, places: pd.DataFrame) -> pd.Series:
    return abbreviations.map(places.set_index("abbreviation").location)


def target_series(clone: Clone, hub: Hub, commit: str, places: pd.DataFrame) -> pd.DataFrame:
    """The target file at one commit. Its columns have had several names."""
    rows = clone.table(hub.target_file, commit, dtype={"location": str})
    rows = rows.rename(columns={"truth_date": "date", "target_end_date": "date", "observation": "value"})
    if "year_week" in rows:
        # Some versions give 2020-W53 the date of 2021-W01.
        rows = rows[(rows.year_week != "2020-W53") | (rows.date != "2021-01-10")]
    location = rows.location if "location" in rows else by_abbreviation(rows.state, places)
    rows = series(location, rows.date, rows.value).drop_duplicates()
    if rows.duplicated(["location", "date"]).any():
        raise InputError(f"{clone.path}: {hub.target_file} at {commit} gives two values for one week.")
    return rows[rows.location != NATION]


def submissions(clone: Clone, hub: Hub, season: str) -> dict[str, dict[pd.Timestamp, str]]:
    """Each model's files from October to September, by reference date."""
    year = int(season[:4])
    files: dict[str, dict[pd.Timestamp, str]] = {}
    for file in clone.files:
        match file.split("/"):
            case ["model-output", model, name] if f"{year}-10" <= name < f"{year + 1}-10":
                # RespiCast names a round by its Wednesday.
                day = pd.Timestamp(name[:10]) - (3 if hub.is_european else 0) * DAY
                files.setdefault(model, {})[day] = file
    return files


def quantiles(clone: Clone, hub: Hub, file: str) -> pd.DataFrame:
    """One submission's quantiles of the hub's target."""
    rows = clone.table(file, dtype=str)
    try:
        rows = rows[(rows["target"] == hub.target) & (rows["output_type"] == "quantile")]
        # Some teams pad their numbers.
        rows = rows[["location", "target_end_date", "output_type_id", "value"]].astype(str)
        rows = rows.apply(lambda column: column.str.strip())
        return rows.astype({"target_end_date": "datetime64[ns]", "output_type_id": float, "value": float})
    except (KeyError, ValueError) as error:
        raise InputError(f"{clone.path}: {file} is unreadable: {error}") from None
