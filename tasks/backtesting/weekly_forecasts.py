"""Forecasts from one version of a file of weekly counts, by the code of the daily run."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pyarrow as pa

from tasks.modelling.batch import Job
from tasks.modelling.cleaning.clean import clean
from tasks.modelling.forecasting.forecast import forecast_tables
from tasks.modelling.forecasting.outlook import Outlook, bare_outlook
from warehouse.tables.forecasts import FORECASTS


def forecast_version(reference_date: date | np.datetime64, jobs: Sequence[Job]) -> pa.Table:
    """`ensemble` and `baseline` for the four weeks from the one that ends on `reference_date`."""
    day = np.datetime64(str(reference_date), "D")
    rows = forecast_tables(version_outlooks(day, jobs))[FORECASTS.name]
    return pa.table(
        {
            "model": rows["model"],
            "reference_date": np.full(rows.num_rows, day),
            "location": rows["region"],
            "target_end_date": rows["target_end_date"],
            "output_type_id": rows["quantile"],
            "value": rows["value"],
        }
    )


def version_outlooks(reference_date: np.datetime64, jobs: Sequence[Job]) -> list[Outlook]:
    """A version in which no location has the newest week is forecast across that gap."""
    first_day = reference_date - 6
    return [bare_outlook(clean(job.observed.completed()), job.options, first_day) for job in jobs]
