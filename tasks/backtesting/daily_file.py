"""A Parquet file of daily cases as they were known on each of several forecast dates."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from models.common import Floats
from tasks.backtesting.columns import read_columns
from tasks.modelling.series import Observed
from warehouse.errors import InputError

COLUMNS = {"forecast_date": pa.date32(), "location": pa.string(), "date": pa.date32(), "value": pa.float64()}
KEY = ["forecast_date", "location", "date"]
# A longer span is a mistyped date, and its daily grid could fill the memory.
MAX_DAYS = 36_525


@dataclass(frozen=True)
class Known:
    """Each location's new cases up to the eve of `forecast_date`, with NaN for a day with no value."""

    forecast_date: np.datetime64
    new_cases: dict[str, Floats]

    def series(self) -> list[Observed]:
        return [self._observed(location, cases) for location, cases in self.new_cases.items()]

    def _observed(self, location: str, cases: Floats) -> Observed:
        unknown = np.full(len(cases), np.nan)
        return Observed(
            source="known",
            region=location,
            name=location,
            level="country",
            population=None,
            start=self.forecast_date - len(cases),
            total_cases=np.where(np.isnan(cases), np.nan, np.nancumsum(cases)),
            total_deaths=unknown,
            total_recovered=unknown,
            new_cases=cases,
            new_deaths=unknown,
        )


def read_known(path: Path) -> list[Known]:
    """One item a forecast date, oldest first. Rows dated on or after their forecast date are left out."""
    rows = read_columns(path, COLUMNS, KEY).filter(pc.field("date") < pc.field("forecast_date"))
    if not rows.num_rows:
        raise InputError(f"{path}: no row has a date before its forecast_date")
    rows = rows.sort_by([(name, "ascending") for name in KEY])
    forecast_dates, values = rows["forecast_date"].to_numpy(), rows["value"].to_numpy()
    ages = (forecast_dates - rows["date"].to_numpy()).astype(int)
    locations = rows["location"].combine_chunks().dictionary_encode().indices.to_numpy()
    same_series = (forecast_dates[1:] == forecast_dates[:-1]) & (locations[1:] == locations[:-1])
    for faulty, cause in (
        (same_series & (ages[1:] == ages[:-1]), "there is more than one row"),
        (ages > MAX_DAYS, "the date is over a century before the forecast date"),
        (np.isinf(values), "the value is infinite"),
    ):
        if faulty.any():
            place = ", ".join(f"{name} {rows[name][int(faulty.argmax())]}" for name in KEY)
            raise InputError(f"{path}: at {place} {cause}")

    known: dict[np.datetime64, Known] = {}
    starts = [0, *(np.flatnonzero(~same_series) + 1)]
    for first, end in zip(starts, [*starts[1:], len(ages)], strict=True):
        cases = np.full(ages[first], np.nan)
        cases[-ages[first:end]] = values[first:end]
        day = forecast_dates[first]
        known.setdefault(day, Known(day, {})).new_cases[rows["location"][first].as_py()] = cases
    return list(known.values())
