"""The public feeds on which the signal is fitted and scored, as the jobs that a run makes of them."""

from collections.abc import Iterator
from datetime import date
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pycountry

from tasks.backtesting.versions_file import read_versions
from tasks.ingest.feeds import feed_named
from tasks.ingest.regions.region import Region
from tasks.modelling.batch import Job
from tasks.modelling.jobs import Source
from tasks.options.reading import ReadingOptions
from tasks.options.settings import Settings

# The feeds that are held as each version was published, and their diseases.
VERSIONED = {
    "erviss-flu": "influenza",
    "nhsn-covid": "covid-19",
    "nhsn-flu": "influenza",
    "nhsn-rsv": "rsv",
    "rki-flu": "influenza",
}


def versions(shared: Path, name: str) -> Iterator[tuple[date, list[Job]]]:
    for version in read_versions(
        shared / "weekly/alerts" / name / "known.parquet", Settings(), VERSIONED[name]
    ):
        yield version.reference_date, version.jobs()


def jhu_jobs(shared: Path) -> list[Job]:
    feed = feed_named("jhu")
    paths = {part.name: Path(part.address) for part in feed.parts(str(shared / "feeds/jhu/final"))}
    parsed = feed.parse({name: path for name, path in paths.items() if path.exists()}, ReadingOptions())
    places = {place.region: place for place in parsed.regions}
    return Source("jhu", Settings(), "covid-19", "cases", places).jobs(parsed.observations)


def who_cases(shared: Path) -> pd.DataFrame:
    """WHO's weekly totals as OWID serves them: a week's cases on one day, and 0 on the other six."""
    path = shared / "feeds/who/weekly-2025-06-01/WHO-COVID-19-global-data.csv"
    rows = pd.read_csv(path, parse_dates=["Date_reported"], keep_default_na=False)
    rows["region"] = rows.Country_code.map({each.alpha_2: each.alpha_3 for each in pycountry.countries})
    totals = rows.pivot_table(index="Date_reported", columns="region", values="Cumulative_cases")
    return totals.asfreq("D").ffill().diff().fillna(0)


def jobs_of(cases: pd.DataFrame) -> list[Job]:
    """From new cases with a row a day and a column a region."""
    rows = pd.DataFrame({"new_cases": cases.stack(), "total_cases": cases.cumsum().stack()})
    rows = rows.rename_axis(["date", "region"]).reset_index()
    rows = rows.assign(
        date=rows.date.dt.date,
        **dict.fromkeys(["new_deaths", "total_deaths", "total_recovered"], float("nan")),
    )
    places = {code: Region(code, code, "country", None, None) for code in map(str, cases)}
    return Source("who", Settings(), "covid-19", "cases", places).jobs(pa.table(rows))
