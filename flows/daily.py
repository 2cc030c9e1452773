"""The flows: the daily run, and the backfill that shares its second half."""

from contextlib import suppress
from datetime import date

from prefect import flow, get_run_logger
from prefect.utilities.annotations import quote

from flows.running import steps
from flows.running.batches import batch_runner, expect_batches
from flows.running.events import publish_summary
from flows.running.handover import StartedRun, backfill_run, begun, daily_run, work_in
from flows.server import orphans
from tasks.ingest.sample_replay import replay_sample
from tasks.modelling.source import model_source
from tasks.runs.run import FeedOutcome, Run, Summary
from warehouse.errors import InputError, PassingError
from warehouse.runs import utc_now


@flow(
    name="gammawatch-daily", flow_run_name=lambda: f"daily {utc_now():%Y-%m-%d %H:%M}", persist_result=False
)
def daily(
    feeds: list[str] | None = None,
    regions: list[str] | None = None,
    until: date | None = None,
    sample: bool = False,
    accept_loss: bool = False,
    data_dir: str | None = None,
    config: str | None = None,
    as_of: date | None = None,
    working_folder: str | None = None,
) -> Summary:
    """Ingest the feeds, model every region, publish the warehouse, write the report and send what is news.

    With `as_of` it models the versions held on that day, sends nothing, and reads only the feeds named.
    `working_folder` is where it finds gammawatch.toml and the data folder, if not where it was started.
    Prefect stores and shows these parameters. Put an address that holds a secret in the settings.
    """
    work_in(working_folder)
    with begun() or daily_run(feeds, regions, until, sample, accept_loss, data_dir, config, as_of) as work:
        run = work.run
        expect_batches(run.settings)
        with run.timing("ingest"):
            run.record_feeds([_ingest(work, name) for name in work.feeds])
            if sample:
                run.record_feeds(replay_sample(work.ingestion))
        _model_and_publish(run)
        if not run.request.is_silent:
            steps.notify(run)
    return _concluded(run)


@flow(
    name="gammawatch-backfill",
    flow_run_name=lambda: f"backfill {utc_now():%Y-%m-%d %H:%M}",
    persist_result=False,
)
def backfill(
    feeds: list[str],
    regions: list[str] | None = None,
    accept_loss: bool = False,
    data_dir: str | None = None,
    config: str | None = None,
) -> Summary:
    """Store each NAME=FOLDER's dated versions, then model and publish the newest. It sends nothing."""
    with begun() or backfill_run(feeds, regions, accept_loss, data_dir, config) as work:
        run = work.run
        with run.timing("ingest"):
            for name in work.feeds:
                run.record_feeds(steps.replay_versions(quote(work.ingestion), name))
        _model_and_publish(run)
    return _concluded(run)


def _ingest(work: StartedRun, name: str) -> FeedOutcome:
    try:
        return steps.ingest(quote(work.ingestion), name, quote(work.first_attempts))
    except (InputError, PassingError) as error:
        return work.ingestion.failed(name, error)


def _model_and_publish(run: Run) -> None:
    with run.timing("stage"):
        staging, plans = steps.stage(run)
    if plans:
        with batch_runner(run.settings) as map_batches:
            for plan in plans:
                model_source(run, staging, plan, map_batches)
    orphans.must_finish()
    with run.timing("publish"), run.progress.bar("Publishing"):
        steps.publish(run, quote(staging))
    with run.timing("report"), run.progress.bar("Writing the report"):
        steps.report(run)


def _concluded(run: Run) -> Summary:
    for line in (*run.summary.problems, *run.summary.notes):
        get_run_logger().warning("%s", line)
    with suppress(Exception):  # The run is complete and on record; the artifact only repeats it.
        publish_summary(run.summary)
    return run.summary
