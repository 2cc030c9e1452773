"""A Parquet file with each version of a source's daily or weekly counts, as the jobs of a run."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from tasks.backtesting.columns import read_columns
from tasks.ingest.reading.formats import read_one
from tasks.ingest.reading.numbers import read_counts
from tasks.ingest.reading.sheet import any_of
from tasks.ingest.regions.region import Region
from tasks.modelling.batch import Job
from tasks.modelling.jobs import Source
from tasks.modelling.nowcast.versions import RecentVersion, training_versions, value_column
from tasks.options.diseases import standard_disease
from tasks.options.reading import ReadingOptions
from tasks.options.settings import Settings
from warehouse.errors import InputError
from warehouse.tables.observations import COUNTS, RATE

SOURCE = "known"
COLUMNS = {"reference_date": pa.date32(), "location": pa.string(), "date": pa.date32(), "value": pa.float64()}
KEY = ["reference_date", "location", "date"]
RATE_DISEASES = ("ili", "ari")
# A longer span is a mistyped date, and its daily grid could fill the memory.
MAX_DAYS = 36_525
# Beyond this a double no longer holds every whole number.
MAX_VALUE = 2.0**53


@dataclass(frozen=True)
class KnownVersion:
    """One version, with the earlier ones from which its nowcast is estimated. It can be sent to a worker."""

    reference_date: date
    source: Source
    observations: pa.Table
    companion: "KnownVersion | None" = None

    def jobs(self) -> list[Job]:
        return self.source.jobs(self.observations)


# It gets a function that can be pickled, and the versions.
MapVersions = Callable[[Callable[[KnownVersion], Any], Sequence[KnownVersion]], Iterable[Any]]


def is_weekly_file(path: Path) -> bool:
    try:
        return "reference_date" in pq.read_schema(path).names
    except (OSError, pa.ArrowException) as error:
        raise InputError(f"{path}: cannot be read as Parquet: {error}") from error


def read_versions(
    path: Path, settings: Settings, disease: str | None = None, locations: Path | None = None
) -> list[KnownVersion]:
    """One item a version, oldest first. Rows dated on or after the date of their version are left out."""
    rows = read_rows(path)
    disease = standard_disease(disease or "covid-19")
    populations = _populations(locations, settings) if locations else {}
    places = {
        code: Region(code, code, "country", None, populations.get(code))
        for code in pc.unique(rows["location"]).to_pylist()
    }
    source = Source(SOURCE, settings, disease, "rate" if disease in RATE_DISEASES else "cases", places)
    versions: list[KnownVersion] = []
    earlier: list[RecentVersion | None] = []
    for day in pc.unique(rows["reference_date"]).to_pylist():
        version = rows.filter(pc.field("reference_date") == day)
        if np.any(version["value"].to_numpy() % 1 > 0):
            source = replace(source, unit="rate")
        observations = _observations(version, source.unit)
        training = training_versions(earlier, pc.max(version["date"]).as_py(), day)
        versions.append(KnownVersion(day, replace(source, earlier=training), observations))
        earlier.append(RecentVersion.of(observations, source.unit, released=day))
    return versions


def with_companions(versions: Sequence[KnownVersion], path: Path) -> list[KnownVersion]:
    """Each version with the newest of another file that was known by its date."""
    source = versions[0].source
    others = read_versions(path, source.settings, source.disease)
    if not source.places.keys() & others[0].source.places.keys():
        raise InputError(f"{path}: none of its locations is in the file of --known")
    days = [other.reference_date for other in others]
    known = [None, *others]
    return [replace(one, companion=known[bisect_right(days, one.reference_date)]) for one in versions]


def _observations(version: pa.Table, unit: str) -> pa.Table:
    unknown = pa.nulls(version.num_rows, pa.float64())
    columns = {column.name: unknown for column in (*COUNTS, RATE)} | {value_column(unit): version["value"]}
    return pa.table({"region": version["location"], "date": version["date"], **columns})


def read_rows(path: Path) -> pa.Table:
    """The checked rows in the order of `KEY`. A daily file's `forecast_date` becomes `reference_date`."""
    weekly = is_weekly_file(path)
    version = "reference_date" if weekly else "forecast_date"
    key = [version, *KEY[1:]]
    rows = read_columns(path, dict(zip([*key, "value"], COLUMNS.values(), strict=True)), key)
    rows = rows.filter((pc.field("date") < pc.field(version)) & ~pc.field("value").is_null(True))
    if not rows.num_rows:
        raise InputError(f"{path}: no row has a value and a date before its {version}")
    rows = rows.sort_by([(name, "ascending") for name in key])
    versions, days = rows[version].to_numpy(), rows["date"].to_numpy()
    locations = rows["location"].combine_chunks().dictionary_encode().indices.to_numpy()
    same_series = (versions[1:] == versions[:-1]) & (locations[1:] == locations[:-1])
    gaps = np.diff(days).astype(int)
    for faulty, cause in (
        (same_series & (gaps == 0), "there is more than one row"),
        (same_series & (gaps % 7 > 0) & weekly, "the next date is not a whole number of weeks later"),
        ((versions - days).astype(int) > MAX_DAYS, f"the date is over a century before the {version}"),
        (np.abs(rows["value"].to_numpy()) > MAX_VALUE, "the value is too large to be a count or a rate"),
    ):
        if faulty.any():
            place = ", ".join(f"{name} {rows[name][int(faulty.argmax())]}" for name in key)
            raise InputError(f"{path}: at {place} {cause}")
    return rows.rename_columns(list(COLUMNS))


def _populations(path: Path, settings: Settings) -> dict[str, int]:
    options = ReadingOptions(
        **settings.model_dump(include={"decimal_mark", "encoding", "missing_values"}), round_counts=True
    )
    sheet = read_one({str(path): path}, any_of(("location", "population")), options)
    locations, cells = sheet.need("location"), sheet.need("population")
    populations: dict[str, int] = {}
    for row, count in enumerate(read_counts(cells, options).tolist()):
        if count < 1:
            raise cells.error(row, "is no population. Leave the cell empty if it is unknown.")
        if not np.isnan(count) and populations.setdefault(locations.text[row].as_py(), int(count)) != count:
            raise locations.error(row, "has another population in an earlier row.")
    return populations
