"""The Prefect tasks: thin wrappers on the functions in `tasks`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.states import State

from flows.running.events import emit_notices
from flows.running.handover import FirstAttempts
from tasks import pipeline
from tasks.ingest import backfill
from tasks.ingest.ingestion import Ingestion
from tasks.modelling.batch import BatchResult, Job, model_batch
from tasks.modelling.plan import SourcePlan
from tasks.modelling.processes import Workers
from tasks.runs.run import FeedOutcome, Run
from warehouse.errors import PassingError
from warehouse.staging import Staging


class Batch:
    """A plain class, which neither Prefect nor Dask searches for futures as they would a list."""

    def __init__(self, jobs: Sequence[Job]) -> None:
        self.jobs = jobs


def _may_pass(_task: Any, _run: Any, state: State) -> bool:
    return isinstance(state.data, PassingError)


def _named(name: str, run_name: str, *, retries: int = 0) -> Any:
    # Results pass in memory. The data folder is the record, and decides itself what is reused.
    return task(
        name=name,
        task_run_name=run_name,
        cache_policy=NO_CACHE,
        persist_result=False,
        retries=retries,
        retry_delay_seconds=2,
        retry_condition_fn=_may_pass,
    )


@_named("ingest", "ingest {source}", retries=1)
def ingest(ingestion: Ingestion, source: str, first_attempts: FirstAttempts | None = None) -> FeedOutcome:
    made = first_attempts.pop(source, None) if first_attempts else None
    if isinstance(made, Exception):
        raise made
    return made or ingestion.read(source, ingestion.settings.address(source))


@_named("replay-versions", "backfill {source}")
def replay_versions(ingestion: Ingestion, source: str) -> list[FeedOutcome]:
    return backfill.backfill(ingestion, source, Path(ingestion.settings.address(source)))


@_named("stage", "stage observations")
def stage(run: Run) -> tuple[Staging, list[SourcePlan]]:
    return pipeline.stage(run)


@_named("model", "model {label}", retries=2)
def model(batch: Batch, label: str, workers: Workers | None = None) -> BatchResult:
    return workers.call(model_batch, batch.jobs) if workers else model_batch(batch.jobs)


@_named("publish", "check and publish")
def publish(run: Run, staging: Staging) -> None:
    pipeline.publish_run(run, staging)


@_named("report", "write the report")
def report(run: Run) -> None:
    pipeline.report_run(run)


@_named("notify", "deliver notices")
def notify(run: Run) -> None:
    pipeline.notify_run(run)
    try:
        emit_notices(run.folder, run.settings)
    except Exception as error:  # All is published and delivered, whatever has become of Prefect.
        cause = type(error).__name__
        run.summary.notes.append(
            f"Prefect did not take the notices' events ({cause}); the next run sends them."
        )
