"""A run's stages in their order. The flows, `rebuild` and `analyse` all go through them."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from tasks import pipeline
from tasks.ingest.backfill import backfill
from tasks.ingest.ingestion import Ingestion
from tasks.ingest.sample_replay import replay_sample
from tasks.modelling.batch import model_batch
from tasks.modelling.plan import SourcePlan
from tasks.modelling.processes import Workers, worker_count
from tasks.modelling.source import MapBatches, model_sources
from tasks.runs.run import FeedOutcome, Run
from warehouse.errors import InputError, PassingError
from warehouse.staging import Staging


class Stages:
    """The first three methods give the order. A flow runs each of the others as a Prefect task."""

    def __init__(self, run: Run) -> None:
        self.run = run

    def daily(self, ingestion: Ingestion, feeds: Sequence[str]) -> None:
        with self.run.timing("ingest"):
            self.run.record_feeds([self._outcome(ingestion, name) for name in feeds])
            if self.run.request.sample:
                self.run.record_feeds(replay_sample(ingestion))
        self.model_and_publish()
        if not self.run.request.is_silent:
            self.notify()

    def backfill(self, ingestion: Ingestion, feeds: Sequence[str]) -> None:
        with self.run.timing("ingest"):
            for name in feeds:
                self.run.record_feeds(self.replay_versions(ingestion, name))
        self.model_and_publish()

    def model_and_publish(self) -> None:
        run = self.run
        with run.timing("stage"):
            staging, plans = self.stage()
        if plans:
            with self.batches() as map_batches:
                model_sources(run, staging, plans, map_batches)
        with run.timing("publish"), run.progress.bar("Publishing"):
            self.publish(staging)
        with run.timing("report"), run.progress.bar("Writing the report"):
            self.report()

    def ingest(self, ingestion: Ingestion, source: str) -> FeedOutcome:
        return ingestion.read(source, ingestion.settings.address(source))

    def replay_versions(self, ingestion: Ingestion, source: str) -> list[FeedOutcome]:
        return backfill(ingestion, source, Path(ingestion.settings.address(source)))

    def stage(self) -> tuple[Staging, list[SourcePlan]]:
        return pipeline.stage(self.run)

    @contextmanager
    def batches(self) -> Iterator[MapBatches]:
        with Workers(worker_count(self.run.settings.workers)) as workers:
            yield partial(workers.map, model_batch)

    def publish(self, staging: Staging) -> None:
        pipeline.publish_run(self.run, staging)

    def report(self) -> None:
        pipeline.report_run(self.run)

    def notify(self) -> None:
        pipeline.notify_run(self.run)

    def _outcome(self, ingestion: Ingestion, source: str) -> FeedOutcome:
        try:
            return self.ingest(ingestion, source)
        except (InputError, PassingError) as error:
            return ingestion.failed(source, error)
