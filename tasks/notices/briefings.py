"""Sending each route its briefing, once a week."""

import tempfile
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from tasks.notices.delivery import causes, report_address
from tasks.notices.ledger import Ledger
from tasks.notices.markup import Link, Paragraph
from tasks.notices.packing import pack_text
from tasks.notices.services import Failure, Service, services_of
from tasks.options.notices import WEEKDAYS, Route, Weekday
from tasks.options.settings import Settings
from tasks.report.briefing import Briefing, make_briefing
from warehouse.folder import DataFolder
from warehouse.reader import open_warehouse


def send_briefings(folder: DataFolder, settings: Settings, today: date | None = None) -> list[str]:
    """To each address that has had none since its day last came. Returns the failures, to be tried again."""
    routes = {name: route for name, route in settings.all_routes().items() if route.briefing}
    ledger, today, problems = Ledger.load(folder), today or _today(settings), []
    for name, route in routes.items():
        if error := _brief(folder, settings, ledger, name, route, today):
            ledger.briefing_errors[name] = error
            problems.append(f"Route {name}: the briefing is undelivered; the next run tries again: {error}.")
        else:
            ledger.briefing_errors.pop(name, None)
        ledger.save(folder)
    return problems


def _brief(
    folder: DataFolder, settings: Settings, ledger: Ledger, name: str, route: Route, today: date
) -> str | None:
    assert route.briefing
    services, since = services_of(route), _last(route.briefing, today)
    briefed = ledger.briefed.setdefault(name, {})
    due = [service for service in services if not since <= briefed.get(service.key, date.min) <= today]
    if not due:
        return None
    try:
        with open_warehouse(folder) as connection:
            briefing = make_briefing(connection, route.regions, route.diseases)
    except Exception as error:  # The results are published, and the other routes still get theirs.
        return f"it could not be written ({type(error).__name__}); `gammawatch briefing` shows why"
    failures = []
    for service in services:
        failures.append(
            _send(service, briefing, report_address(folder, settings)) if service in due else None
        )
        if service in due and not failures[-1]:
            briefed[service.key] = today
            ledger.save(folder)
    return causes(failures)


def _send(service: Service, briefing: Briefing, report: str) -> Failure | None:
    paragraphs: list[Paragraph] = [*([text] for text in briefing.text.split("\n\n")), [Link(report)]]
    first, *others = pack_text(f"gammawatch: {briefing.title}", paragraphs, service)
    with tempfile.TemporaryDirectory() as scratch:
        page = Path(scratch) / briefing.file_name
        page.write_text(briefing.html, encoding="utf-8")
        failure = service.send(first.title, first.paragraphs, file=page if service.takes_files else None)
    if failure and service.takes_files and failure.is_about_the_message:
        failure = service.send(first.title, first.paragraphs)  # A server may be set to take no files.
    for message in others:
        failure = failure or service.send(message.title, message.paragraphs)
    return failure


def _last(weekday: Weekday, today: date) -> date:
    return today - timedelta(days=(today.weekday() - WEEKDAYS.index(weekday)) % 7)


def _today(settings: Settings) -> date:
    try:
        return datetime.now(ZoneInfo(settings.timezone)).date()
    except (ZoneInfoNotFoundError, ValueError):
        return datetime.now(UTC).date()
