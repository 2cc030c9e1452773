"""Forecasts from each version of a file of daily counts."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa

from tasks.backtesting.modelling import forecasts_of
from tasks.backtesting.versions_file import KnownVersion, MapVersions, read_versions
from tasks.modelling.batch import Job
from tasks.modelling.series import Observed
from tasks.options import ModelOptions
from tasks.options.settings import Settings


def forecast_from(series: Sequence[Observed], options_for: Callable[[str], ModelOptions]) -> pa.Table:
    """The `forecasts` table of one source's series. `options_for` gives the settings of a region code."""
    return forecasts_of([Job(one, options_for(one.region)) for one in series])


def backtest_known(path: Path, options: ModelOptions, map_dates: MapVersions = map) -> pa.Table:
    """Forecast cases from each date of a file of counts as known, in the layout of the hubs' scorers."""
    return pa.concat_tables(map_dates(_forecast, read_versions(path, Settings(**dict(options)))))


def _forecast(version: KnownVersion) -> pa.Table:
    forecasts = forecasts_of(version.jobs(), np.datetime64(version.reference_date))
    columns = ["model", "forecast_date", "location", "horizon", "quantile", "value"]
    return forecasts.rename_columns({"region": "location"}).select(columns)
