"""Modelling one source into a run's staged results."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack

import pyarrow as pa
import pyarrow.compute as pc

from tasks.modelling.batch import BatchResult, Job
from tasks.modelling.forecasting.forecast import forecast_tables
from tasks.modelling.forecasting.outlook import Outlook
from tasks.modelling.past import keep_forecasts, record_signals, score_forecasts
from tasks.modelling.plan import SourcePlan
from tasks.runs.run import Run
from warehouse.schema import Table
from warehouse.staging import Staging
from warehouse.tables import growth, hit, isps
from warehouse.tables.forecasts import FORECAST_STATUS, FORECASTS
from warehouse.tables.incidence import INCIDENCE
from warehouse.tables.internal import COMPUTED_ALERTS, REUSABLE_FITS
from warehouse.tables.observations import OBSERVATIONS
from warehouse.tables.pipeline import MODEL_STATUS
from warehouse.tables.signals import SIGNALS

# Gives the result of each batch, in order: from this process, from worker processes or from Dask.
MapBatches = Callable[[Sequence[Sequence[Job]]], Iterable[BatchResult]]

_BATCH_TABLES = (
    *(INCIDENCE, SIGNALS, COMPUTED_ALERTS, MODEL_STATUS, REUSABLE_FITS),
    *(*hit.TABLES, *isps.TABLES, *growth.TABLES),
)


def model_source(run: Run, staging: Staging, plan: SourcePlan, map_batches: MapBatches) -> None:
    observations = staging.read(OBSERVATIONS, plan.source)
    with run.timing("model"):
        _model(run, staging, plan, observations, map_batches)
    with run.timing("compare with past runs"):
        keep_forecasts(staging, plan.source, run.record["started_at"].date(), run.settings.keep_forecast_days)
        score_forecasts(staging, plan.source, observations)
        record_signals(staging, plan.source)
    staging.manifest.fingerprints[plan.source] = plan.fingerprint
    staging.manifest.modelled_by[plan.source] = run.run_id


def _model(
    run: Run, staging: Staging, plan: SourcePlan, observations: pa.Table, map_batches: MapBatches
) -> None:
    jobs = plan.jobs(observations, staging.read(REUSABLE_FITS, plan.source))
    if not jobs:
        run.summary.notes.append(f"{plan.source} has no data up to {plan.until}.")
    outlooks = _write_batches(run, staging, plan, jobs, map_batches)

    forecasts = forecast_tables(outlooks)
    statuses = [forecasts[FORECAST_STATUS.name], _unselected(staging, FORECAST_STATUS, plan.source, plan)]
    staging.write(FORECAST_STATUS, plan.source, pa.concat_tables(statuses))
    _store_forecasts(run, staging, plan, forecasts[FORECASTS.name])
    run.summary.regions_modelled += sum(job.selected for job in jobs)


def _store_forecasts(run: Run, staging: Staging, plan: SourcePlan, fresh: pa.Table) -> None:
    """One made in hindsight, on revised data, never replaces the one that was issued at the time."""
    if not fresh.num_rows:
        return
    label, manifest = f"{plan.source}.{fresh['forecast_date'][0].as_py()}", staging.manifest
    if plan.until and label in staging.labels(FORECASTS.name) and label not in manifest.hindcasts:
        return
    staging.write(FORECASTS, label, pa.concat_tables([fresh, _unselected(staging, FORECASTS, label, plan)]))
    manifest.forecasts_made_on[label] = run.record["started_at"].date().isoformat()
    manifest.hindcasts = [other for other in manifest.hindcasts if other != label] + (
        [label] if plan.until else []
    )


def _write_batches(
    run: Run, staging: Staging, plan: SourcePlan, jobs: Sequence[Job], map_batches: MapBatches
) -> list[Outlook]:
    size, outlooks = run.settings.batch_size, []
    batches = [jobs[first : first + size] for first in range(0, len(jobs), size)]
    with ExitStack() as stack:
        advance = stack.enter_context(run.progress.bar(f"{plan.source}: modelling"))
        append = {}
        for table in _BATCH_TABLES:
            others = _unselected(staging, table, plan.source, plan)
            append[table.name] = stack.enter_context(staging.appending(table, plan.source))
            append[table.name](others)
        for done, result in enumerate(map_batches(batches), 1):
            for name, rows in result.tables.items():
                append[name](rows)
            result.tables.clear()  # Prefect keeps hold of a task's result until the flow ends.
            outlooks += result.outlooks
            run.summary.notes += result.problems
            run.summary.fits_computed += result.fits_computed
            for step, seconds in result.cpu_seconds.items():
                run.summary.add_time(f"model/{step}", seconds)
            advance(min(done * size, len(jobs)), len(jobs))
    return outlooks


def _unselected(staging: Staging, table: Table, label: str, plan: SourcePlan) -> pa.Table:
    """Regions outside --region keep the rows that they had."""
    if plan.selected is None:
        return staging.read(table)
    return staging.read(table, label).filter(~pc.field("region").isin(sorted(plan.selected)))
