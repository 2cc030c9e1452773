"""The frame around all stages: a run is on record however it ends."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from importlib.metadata import version

from tasks.notices.delivery import deliver
from tasks.notices.heartbeat import ping
from tasks.notices.operator import queue_failed_runs
from tasks.options.settings import Settings
from tasks.runs.lock import disk_errors_explained, writing
from tasks.runs.progress import Progress
from tasks.runs.run import Request, Run
from warehouse.errors import GammawatchError, StorageError, UsageError, one_line
from warehouse.folder import DataFolder
from warehouse.runs import forget_run, read_runs, save_run, start_run, utc_now

_REPEAT_AFTER = timedelta(hours=20)


class _NeverBegan(GammawatchError):
    pass


@contextmanager
def recorded_run(settings: Settings, request: Request, progress: Progress) -> Iterator[Run]:
    """However the block ends, the run is on record, and the operator hears of a failure."""
    with writing(settings, progress, sample=request.sample) as folder:
        described = json.dumps(vars(request) | {"settings": settings.public()}, default=str)
        run = Run(settings, request, progress, start_run(folder, version("gammawatch"), described))
        try:
            with disk_errors_explained(folder):
                yield run
        except UsageError:
            forget_run(folder, run.run_id)  # Whoever mistyped sees the error; nobody else needs to.
            raise
        except Exception as error:
            _report_failure(run, error)
            raise
        save_run(folder, run.finished())
        _beat(run)


def record_failure(settings: Settings, cause: str) -> None:
    """For a run that could not begin. A service that restarts in vain each minute is told of once a day."""
    for last in read_runs(DataFolder(settings.data_dir), newest=1):
        if last.get("problems") == cause and utc_now() - last["started_at"] < _REPEAT_AFTER:
            return
    with suppress(_NeverBegan), recorded_run(settings, Request(), Progress()):
        raise _NeverBegan(cause)


def _beat(run: Run) -> None:
    """A run with a problem stays silent: the problem may be that its notices reach nobody."""
    address = run.settings.heartbeat_url
    if address and not (run.request.is_silent or run.summary.problems) and (cause := ping(address)):
        run.summary.notes.append(f"The heartbeat was not taken: {cause}.")
        save_run(run.folder, run.finished())


def _report_failure(run: Run, error: Exception) -> None:
    cause = str(error) if isinstance(error, GammawatchError) else one_line(error)
    # A full disk refuses these too; the next run then finds this one interrupted and says so.
    with suppress(OSError, StorageError):
        save_run(run.folder, run.finished() | {"status": "failed", "problems": cause})
        if not (run.request.sample or run.request.as_of):
            queue_failed_runs(run.folder, run.settings, run.run_id)
            deliver(run.folder, run.settings)
