"""Signals and forecasts for each version of a file of weekly counts."""

from collections.abc import Collection, Sequence
from datetime import date
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tasks.backtesting.modelling import modelled
from tasks.backtesting.versions_file import KnownVersion, MapVersions
from tasks.modelling.batch import Job
from tasks.modelling.forecasting.companion import with_companion
from tasks.modelling.forecasting.forecast import forecast_tables
from tasks.modelling.forecasting.outlook import Outlook
from warehouse.tables.forecasts import FORECASTS
from warehouse.tables.signals import SIGNALS

_SIGNALS = {name: name for name in ("alert_active", "trend", "growth_probability")}
_FORECASTS = {"target_end_date": "target_end_date", "output_type_id": "quantile", "value": "value"}


def backtest_weekly(
    versions: Sequence[KnownVersion], wanted: Collection[str], map_versions: MapVersions = map
) -> dict[str, pa.Table]:
    """A table for each of `signals` and `forecasts` that is wanted."""
    results = list(map_versions(partial(_model, wanted=tuple(wanted)), versions))
    return {name: pa.concat_tables(result[name] for result in results) for name in wanted}


def signal_version(reference_date: date, jobs: Sequence[Job]) -> pa.Table:
    """The last row of `signals` that a run on this version gives each location."""
    rows = modelled(jobs, {"signals"}).tables[SIGNALS.name]
    return _laid_out(rows.filter(pc.field("date") == pc.max(rows["date"])), reference_date, _SIGNALS)


def forecast_version(
    reference_date: date | np.datetime64, jobs: Sequence[Job], companion: Sequence[Job] = ()
) -> pa.Table:
    """`ensemble` and `baseline` for the four weeks from the one that ends on `reference_date`."""
    day = np.datetime64(str(reference_date), "D")
    rows = forecast_tables(version_outlooks(day, jobs, companion))[FORECASTS.name]
    return _laid_out(rows, day.item(), _FORECASTS).add_column(0, "model", rows["model"])


def version_outlooks(
    reference_date: np.datetime64,
    jobs: Sequence[Job],
    companion: Sequence[Job] = (),
    *,
    for_peaks: bool = False,
) -> list[Outlook]:
    """A version in which no location has the newest week is forecast across that gap."""
    steps = {"forecasts", "signals"} if for_peaks else {"forecasts"}
    return with_companion(modelled(jobs, steps, reference_date - 6).outlooks, companion)


def _model(version: KnownVersion, wanted: Collection[str]) -> dict[str, pa.Table]:
    day, jobs, tables = version.reference_date, version.jobs(), {}
    if "signals" in wanted:
        tables["signals"] = signal_version(day, jobs)
    if "forecasts" in wanted:
        tables["forecasts"] = forecast_version(
            day, jobs, version.companion.jobs() if version.companion else ()
        )
    return tables


def _laid_out(rows: pa.Table, reference_date: date, columns: dict[str, str]) -> pa.Table:
    key = {"reference_date": pa.repeat(reference_date, rows.num_rows), "location": rows["region"]}
    return pa.table(key | {theirs: rows[ours] for theirs, ours in columns.items()})
