"""Running the batches of regions as Prefect tasks, on this machine or on Dask."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

from prefect.task_runners import TaskRunner, ThreadPoolTaskRunner

from flows.running import steps
from tasks.modelling.batch import BatchResult, Job
from tasks.modelling.processes import Workers, in_order, warm_up, worker_count
from tasks.modelling.source import MapBatches
from tasks.options.settings import Settings
from warehouse.errors import GammawatchError, UsageError

_DASK_BATCHES_AHEAD = 64


def expect_batches(settings: Settings) -> None:
    """Let the workers load before they are needed."""
    if not settings.dask and worker_count(settings.workers) > 1:
        warm_up()


@contextmanager
def batch_runner(settings: Settings) -> Iterator[MapBatches]:
    with ExitStack() as stack:
        runner: TaskRunner[Any]
        workers = None
        if settings.dask:
            runner = stack.enter_context(_dask_runner(settings.dask.get_secret_value()))
            ahead = _DASK_BATCHES_AHEAD
        else:
            # Threads hold the Prefect tasks and plain processes do the work, which spares each process
            # the seconds and the memory of importing Prefect.
            workers = stack.enter_context(Workers(worker_count(settings.workers)))
            runner = stack.enter_context(ThreadPoolTaskRunner(max_workers=workers.count + 1))
            ahead = 4 * workers.count

        def map_batches(batches: Iterable[Sequence[Job]]) -> Iterator[BatchResult]:
            submitted: deque[steps.Batch] = deque()

            def submit(jobs: Sequence[Job]) -> Any:
                label = f"{jobs[0].observed.source} {jobs[0].observed.region} to {jobs[-1].observed.region}"
                submitted.append(steps.Batch(jobs))
                return runner.submit(
                    steps.model, {"batch": submitted[-1], "label": label, "workers": workers}
                )

            def released(result: BatchResult) -> BatchResult:
                submitted.popleft().jobs = ()  # Prefect may keep a task's parameters until the flow ends.
                return result

            return map(released, in_order(submit, batches, ahead))

        yield map_batches


@contextmanager
def _dask_runner(address: str) -> Iterator[Any]:
    try:
        from prefect_dask import DaskTaskRunner
    except ImportError:
        raise UsageError('Dask needs an extra: install gammawatch as ".[dask]".') from None
    with DaskTaskRunner(address=address) as runner:
        try:
            threads = runner.client.nthreads()
        except OSError:
            raise GammawatchError("The Dask scheduler does not answer. Check `--dask`.") from None
        if not threads:
            runner.client.wait_for_workers(1, timeout=120)
        yield runner
