"""The stages between ingesting and delivering, as plain functions of a run."""

from tasks.modelling.due import plan_sources
from tasks.modelling.plan import SourcePlan
from tasks.notices.briefings import send_briefings
from tasks.notices.delivery import deliver
from tasks.notices.queue import queue_notices
from tasks.publishing.results import describe_sources, publish_results
from tasks.report import write_report
from tasks.runs.run import Run
from tasks.staging.begin import begin_results
from warehouse.errors import one_line
from warehouse.publish import prune
from warehouse.reader import open_warehouse
from warehouse.staging import Staging


def stage(run: Run) -> tuple[Staging, list[SourcePlan]]:
    """Begin the new results from the last ones and the stored observations; say what must be modelled."""
    staging = begin_results(run)
    return staging, plan_sources(run, staging)


def publish_run(run: Run, staging: Staging) -> None:
    """Notices are decided first, since `alerts` shows them, but enter the outbox only after publishing."""
    describe_sources(run, staging)
    ledger = queue_notices(run, staging)
    publish_results(run, staging)
    ledger.save(run.folder)
    prune(run.folder, run.settings.keep_results)


def report_run(run: Run) -> None:
    """The results are published by now, so a report that cannot be written does not fail the run."""
    try:
        with open_warehouse(run.folder) as connection:
            write_report(connection, run.folder.report, threaded=True)
    except Exception as error:
        run.summary.problems.append(f"The report was not written: {one_line(error)}")


def notify_run(run: Run) -> None:
    run.summary.problems += deliver(run.folder, run.settings)
    if not (run.request.until or run.request.regions):  # Else the warehouse is not all of today.
        run.summary.problems += send_briefings(run.folder, run.settings)
