"""Signals and forecasts for each version of a weekly file, by the code of the daily run."""

from collections.abc import Callable, Collection, Iterable, Sequence
from functools import partial
from typing import Any

import pyarrow as pa

from tasks.backtesting.weekly_file import WeeklyVersion
from tasks.backtesting.weekly_forecasts import forecast_version
from tasks.backtesting.weekly_signals import signal_version

MapVersions = Callable[[Callable[[WeeklyVersion], Any], Sequence[WeeklyVersion]], Iterable[Any]]


def backtest_weekly(
    versions: Sequence[WeeklyVersion], wanted: Collection[str], map_versions: MapVersions = map
) -> dict[str, pa.Table]:
    """A table for each of `signals` and `forecasts` that is wanted."""
    results = list(map_versions(partial(_model, wanted=tuple(wanted)), versions))
    return {name: pa.concat_tables(result[name] for result in results) for name in wanted}


def _model(version: WeeklyVersion, wanted: Collection[str]) -> dict[str, pa.Table]:
    jobs, tables = version.jobs(), {}
    if "signals" in wanted:
        tables["signals"] = signal_version(version.reference_date, jobs)
    if "forecasts" in wanted:
        tables["forecasts"] = forecast_version(version.reference_date, jobs)
    return tables
