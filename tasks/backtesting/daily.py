"""Forecasts from past dates, by the code of the daily run."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path

import pyarrow as pa

from tasks.backtesting.daily_file import Known, read_known
from tasks.modelling.cleaning.clean import clean
from tasks.modelling.forecasting.forecast import forecast_tables
from tasks.modelling.forecasting.outlook import outlook
from tasks.modelling.memo import Memo
from tasks.modelling.series import Observed
from tasks.options import ModelOptions
from warehouse.tables.forecasts import FORECASTS

MapDates = Callable[[Callable[[Known], pa.Table], Sequence[Known]], Iterable[pa.Table]]


def forecast_from(series: Sequence[Observed], options_for: Callable[[str], ModelOptions]) -> pa.Table:
    """The `forecasts` table of one source's series. `options_for` gives the settings of a region code."""
    outlooks = [outlook(clean(one.completed()), options_for(one.region), Memo()) for one in series]
    return forecast_tables(outlooks)[FORECASTS.name]


def backtest_known(path: Path, options: ModelOptions, map_dates: MapDates = map) -> pa.Table:
    """Forecast cases from each date of a file of counts as known, in the layout of the hubs' scorers.

    `map_dates` gets a picklable function and a list with one item a forecast date.
    """
    return pa.concat_tables(map_dates(partial(_forecast_known, options=options), read_known(path)))


def _forecast_known(known: Known, options: ModelOptions) -> pa.Table:
    forecasts = forecast_from(known.series(), lambda _: options).rename_columns({"region": "location"})
    return forecasts.select(["model", "forecast_date", "location", "horizon", "quantile", "value"])
