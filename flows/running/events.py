"""Each notice as a Prefect event, for users' automations, and each run as an artifact."""

import asyncio
import uuid

from prefect.artifacts import create_table_artifact
from prefect.events import Event, Resource
from prefect.events.clients import get_events_client
from prefect.utilities.asyncutils import run_coro_as_sync

from tasks.ingest.addresses import public_address
from tasks.notices.delivery import report_address
from tasks.notices.digest import region_link
from tasks.notices.ledger import Ledger, Notice
from tasks.options.settings import Settings
from tasks.runs.run import Summary
from warehouse.folder import DataFolder

_EMIT_SECONDS = 30
_BOOKKEEPING = {"pending", "emitted", "withdrawn", "taken", "series", "repeats"}


def emit_notices(folder: DataFolder, settings: Settings) -> None:
    """Marked only once the server has confirmed them, so a failure leaves them to the next run."""
    ledger = Ledger.load(folder)
    if due := [notice for notice in ledger.notices if not notice.emitted]:
        run_coro_as_sync(
            _emit([_event(notice, public_address(report_address(folder, settings))) for notice in due])
        )
        for notice in due:
            notice.emitted = True
        ledger.save(folder)


async def _emit(events: list[Event]) -> None:
    async with (
        asyncio.timeout(_EMIT_SECONDS) as patience,
        get_events_client(reconnection_attempts=3, checkpoint_every=1) as client,
    ):
        for event in events:
            await client.emit(event)
            patience.reschedule(asyncio.get_running_loop().time() + _EMIT_SECONDS)


def _event(notice: Notice, report: str) -> Event:
    payload = notice.model_dump(mode="json", exclude=_BOOKKEEPING, exclude_none=True)
    if notice.region:
        name, subject = f"gammawatch.alert.{notice.kind}", f"gammawatch.region.{notice.region}"
        payload["link"] = region_link(report, notice)
    else:
        name, subject = f"gammawatch.operator.{notice.kind}", "gammawatch.pipeline"
    return Event(
        id=uuid.uuid5(uuid.NAMESPACE_URL, f"gammawatch:{notice.run_id}:{notice.notice_id}"),
        event=name,
        resource=Resource(
            {"prefect.resource.id": subject, "prefect.resource.name": notice.region_name or "gammawatch"}
        ),
        payload=payload,
    )


def publish_summary(summary: Summary) -> None:
    rows = [
        *((feed.source, f"{feed.state}: {feed.summary}") for feed in summary.feeds[-10:]),
        ("series modelled", summary.regions_modelled),
        ("notices queued", summary.notices_queued),
        *(("problem", problem) for problem in summary.problems),
        *(("note", note) for note in summary.notes[:50]),
    ]
    table = [{"item": item, "outcome": str(outcome)} for item, outcome in rows]
    create_table_artifact(table, key="gammawatch-summary", description=f"gammawatch run {summary.run_id}")
