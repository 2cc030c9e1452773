"""Some of a run's steps for one version's jobs, in memory."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from tasks.modelling.batch import BatchResult, Job, model_batch
from tasks.modelling.forecasting.forecast import forecast_tables
from warehouse.errors import GammawatchError
from warehouse.tables.forecasts import FORECASTS


def modelled(jobs: Sequence[Job], steps: Collection[str], day: np.datetime64 | None = None) -> BatchResult:
    """A run goes on without a region that fails. A score would be flattered by that, so it is an error."""
    result = model_batch([replace(job, steps=steps, forecast_date=day) for job in jobs])
    if result.problems:
        raise GammawatchError("\n".join(result.problems))
    return result


def forecasts_of(jobs: Sequence[Job], forecast_date: np.datetime64 | None = None) -> pa.Table:
    """The table `forecasts`, with every model."""
    outlooks = modelled(jobs, {"forecasts", "projections"}, forecast_date).outlooks
    return forecast_tables(outlooks)[FORECASTS.name]
