"""Serving the daily deployment: one run at a time, and one run to make up for any that were missed."""

import asyncio
import json
import os
import signal
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import Any
from uuid import UUID

import httpx
from prefect import get_client
from prefect.client.schemas.filters import FlowRunFilter
from prefect.client.schemas.objects import FlowRun
from prefect.client.schemas.sorting import FlowRunSort
from prefect.exceptions import ObjectNotFound
from prefect.runner import Runner
from prefect.schedules import Cron
from prefect.server.schemas.schedules import CronSchedule
from prefect.types.entrypoint import EntrypointType

from flows.commands.screen import remark
from flows.daily import daily
from flows.server.environment import password_file
from tasks.options.settings import Settings
from tasks.recording import record_failure
from warehouse.errors import StorageError, UsageError
from warehouse.folder import DataFolder
from warehouse.runs import RunRecord, read_runs

_WATCH_SECONDS = 2
# The runner takes a run within seconds of its time, unless another is still going.
_LATE = timedelta(seconds=30)


async def keep_schedule(settings: Settings, parameters: Mapping[str, Any], pages: str | None) -> None:
    try:
        schedule = CronSchedule(cron=settings.cron, timezone=settings.timezone)
    except ValueError:
        raise UsageError(f"cron: {settings.cron!r} is not a cron line such as '0 6 * * *'.") from None
    folder, began = DataFolder(settings.data_dir), datetime.now(UTC)
    runner = Runner(name="gammawatch", limit=1, query_seconds=_WATCH_SECONDS, prefetch_seconds=0)
    deployment = await runner.aadd_flow(
        daily,
        name="serve",
        schedule=Cron(settings.cron, timezone=settings.timezone),
        paused=False,
        parameters=dict(parameters),
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
    await _drop_overdue(deployment, timedelta(), spare_newest=False)
    (following,) = await schedule.get_dates(n=1)
    remark(
        f"Serving '{settings.cron}' ({settings.timezone}); next at {following:%Y-%m-%d %H:%M}. Ctrl-C stops."
    )
    if pages:
        chosen = "PREFECT_SERVER_API_AUTH_STRING"
        where = chosen if os.environ.get(chosen) else password_file(folder)
        remark(f"Prefect's pages: {pages} (the password is in {where})")
    if await missed_a_run(schedule, read_runs(folder), datetime.now(UTC)):
        remark("A run is due: starting one now.")
        async with get_client() as client:
            await client.create_flow_run_from_deployment(deployment)

    signal.signal(signal.SIGINT, runner.handle_sigterm)
    watcher = asyncio.create_task(_watch(settings, deployment, began))
    try:
        await runner.start()
    finally:
        watcher.cancel()


async def missed_a_run(schedule: CronSchedule, runs: list[RunRecord], now: datetime) -> bool:
    """Whether the schedule has struck since the last daily run that published, or there was none."""
    starts = [
        run["started_at"].replace(tzinfo=UTC)
        for run in runs
        if run["status"] in ("ok", "partial") and _was_daily(json.loads(run["settings"]))
    ]
    return not starts or (await schedule.get_dates(n=1, start=starts[-1]))[0] <= now


def _was_daily(request: Mapping[str, Any]) -> bool:
    return request["command"] == "run" and not request.get("as_of")


async def _watch(settings: Settings, deployment: UUID, since: datetime) -> None:
    """Log each run as it ends, and thin out the runs that pile up while the machine sleeps."""
    folder = DataFolder(settings.data_dir)
    logged = {run["run_id"] for run in read_runs(folder, newest=1)}
    while True:
        await asyncio.sleep(_WATCH_SECONDS)
        with suppress(httpx.HTTPError, OSError, StorageError):
            await _drop_overdue(deployment, _LATE, spare_newest=True)
            for failed in await _failed_since(deployment, since):
                await asyncio.to_thread(_record_if_unrecorded, settings, failed)
                since = (failed.expected_start_time or since) + datetime.resolution
            for run in read_runs(folder, newest=1):
                if run["status"] != "running" and run["run_id"] not in logged:
                    logged.add(run["run_id"])
                    remark(f"Run {run['run_id']}: {run['status']}. {run.get('problems') or ''}".strip())


async def _failed_since(deployment: UUID, since: datetime) -> list[FlowRun]:
    failed = _runs_of(deployment, ["FAILED", "CRASHED"], after_=since)
    async with get_client() as client:
        return await client.read_flow_runs(flow_run_filter=failed, sort=FlowRunSort.EXPECTED_START_TIME_ASC)


def _record_if_unrecorded(settings: Settings, failed: FlowRun) -> None:
    """A run that could not even read its settings has told nobody. Those that we started with still serve."""
    due = (failed.expected_start_time or datetime.now(UTC)).astimezone(UTC).replace(tzinfo=None)
    if all(run["started_at"] < due for run in read_runs(DataFolder(settings.data_dir), newest=1)):
        cause = (failed.state and failed.state.message) or "Its process ended early."
        impatient = settings.model_copy(update={"lock_wait_seconds": 0})
        record_failure(impatient, cause.removeprefix("Flow run encountered an exception: "))


def _runs_of(deployment: UUID, states: list[str], **due: datetime) -> FlowRunFilter:
    return FlowRunFilter.model_validate(
        {
            "deployment_id": {"any_": [deployment]},
            "state": {"type": {"any_": states}},
            "expected_start_time": due,
        }
    )


async def _drop_overdue(deployment: UUID, by: timedelta, *, spare_newest: bool) -> None:
    overdue = _runs_of(deployment, ["SCHEDULED"], before_=datetime.now(UTC) - by)
    async with get_client() as client:
        while runs := await client.read_flow_runs(
            flow_run_filter=overdue, sort=FlowRunSort.EXPECTED_START_TIME_DESC, offset=int(spare_newest)
        ):
            for run in runs:
                with suppress(ObjectNotFound):
                    await client.delete_flow_run(run.id)
