"""The flows: the daily run, and the backfill that shares its second half."""

from datetime import date

from prefect import flow, get_run_logger
from prefect.utilities.annotations import quote

from flows import steps
from flows.batches import batch_runner, expect_batches
from flows.events import publish_summary
from flows.screen import TerminalProgress
from flows.settings import load_settings, with_feeds
from tasks.ingest.ingestion import Ingestion
from tasks.ingest.sample import write_sample
from tasks.modelling.source import model_source
from tasks.recording import recorded_run
from tasks.runs.run import FeedOutcome, Request, Run, Summary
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
) -> Summary:
    """Ingest the feeds, model every region, publish the warehouse, write the report and send what is news.

    With `as_of` it models the versions held on that day, sends nothing, and reads only the feeds named.
    Prefect stores and shows these parameters. Put an address that holds a secret in the settings.
    """
    settings, names = with_feeds(load_settings(config, data_dir, sample=sample), feeds or ())
    if as_of and not feeds:
        names = []
    request = Request("run", () if sample else tuple(names), tuple(regions or ()), until, sample, as_of=as_of)
    with recorded_run(settings, request, TerminalProgress()) as run:
        if sample:
            files = write_sample(run.folder.root / "feeds")
            run.settings, names = with_feeds(settings, [f"{name}={path}" for name, path in files.items()])
        expect_batches(settings)
        ingestion = Ingestion(run.folder, run.settings, run.progress, accept_loss or sample)
        with run.timing("ingest"):
            run.record_feeds([_ingest(ingestion, name) for name in names])
        _model_and_publish(run)
        if not request.is_silent:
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
    settings, names = with_feeds(load_settings(config, data_dir), feeds)
    request = Request("backfill", tuple(names), tuple(regions or ()))
    with recorded_run(settings, request, TerminalProgress()) as run:
        ingestion = Ingestion(run.folder, run.settings, run.progress, accept_loss)
        with run.timing("ingest"):
            for name in names:
                run.record_feeds(steps.replay_versions(quote(ingestion), name))
        _model_and_publish(run)
    return _concluded(run)


def _ingest(ingestion: Ingestion, name: str) -> FeedOutcome:
    try:
        return steps.ingest(quote(ingestion), name)
    except (InputError, PassingError) as error:
        return ingestion.failed(name, error)


def _model_and_publish(run: Run) -> None:
    with run.timing("stage"):
        staging, plans = steps.stage(run)
    if plans:
        with batch_runner(run.settings) as map_batches:
            for plan in plans:
                model_source(run, staging, plan, map_batches)
    with run.timing("publish"), run.progress.bar("Publishing"):
        steps.publish(run, quote(staging))
    with run.timing("report"), run.progress.bar("Writing the report"):
        steps.report(run)


def _concluded(run: Run) -> Summary:
    for line in (*run.summary.problems, *run.summary.notes):
        get_run_logger().warning("%s", line)
    publish_summary(run.summary)
    return run.summary
