"""From staged results to new notices, and to the `alerts` and `notices` tables that show them."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from typing import Any

import pyarrow as pa

from tasks.notices.ledger import Ledger, Notice
from tasks.notices.news import SAME_EVENT, Alert, Newsdesk, Standing
from tasks.notices.operator import tell_of_failed_runs, tell_of_stale_feeds
from tasks.notices.routing import route, unknown_diseases
from tasks.runs.run import Run
from tasks.staging.catalogue import histories
from warehouse.arrow import from_records
from warehouse.manifest import WHOLE
from warehouse.reader import open_results
from warehouse.runs import utc_now
from warehouse.sql import records
from warehouse.staging import Staging
from warehouse.tables.internal import COMPUTED_ALERTS
from warehouse.tables.pipeline import SOURCES
from warehouse.tables.published import NOTICES
from warehouse.tables.signals import ALERT_KINDS, ALERTS

_UNITS = SOURCES.pick("unit")[0].choices or ()
# Each region's best source first, then the next best.
_STANDINGS = """
SELECT source, region, name, date, disease, unit FROM latest_by_source
ORDER BY region, best_of_unit DESC, last_report DESC, priority
"""


def queue_notices(run: Run, staging: Staging) -> Ledger:
    """The ledger with this run's notices in it, for the caller to save."""
    ledger = Ledger.load(run.folder)
    known = len(ledger.notices)
    computed = staging.read(COMPUTED_ALERTS, *staging.labels(COMPUTED_ALERTS.name)).to_pylist()
    with open_results(staging) as connection:
        standings, sources = records(connection, _STANDINGS), records(connection, "FROM sources")
    if not run.request.as_of:  # A look back changes nothing of what people count as having been told.
        _review_regions(run, ledger, standings, computed)
    described = {source["source"]: source for source in sources}
    for notice in ledger.notices:
        if notice.region and notice.source and not notice.disease:
            source = described.get(notice.source, {"disease": run.settings.disease(notice.source)})
            notice.disease, notice.unit = source["disease"], source.get("unit")
    if not run.request.is_silent:
        run.summary.notes += unknown_diseases(run.settings.routes, {source["disease"] for source in sources})
        tell_of_failed_runs(ledger, run.folder, run.run_id)
        tell_of_stale_feeds(ledger, sources, run.request.until or utc_now().date(), run.run_id)
        route(ledger, run.settings.all_routes())
    run.summary.notices_queued = len(ledger.notices) - known

    staging.write(ALERTS, WHOLE, _alerts_table(computed, _sent_by(ledger, run.request.as_of)))
    notices = [notice.model_dump(include=set(NOTICES.column_names)) for notice in ledger.notices]
    staging.write(NOTICES, WHOLE, from_records(NOTICES, notices))
    return ledger


def _review_regions(
    run: Run, ledger: Ledger, standings: list[dict[str, Any]], computed: list[dict[str, Any]]
) -> None:
    alerts, sent = defaultdict(list), defaultdict(list)
    for row in sorted(computed, key=lambda row: row["date"]):
        alert = Alert(row["alert_id"], row["kind"], row["date"], row["total_rate"], row["message"])
        alerts[row["source"], row["region"]].append(alert)
    for notice in ledger.notices:
        if notice.kind in ALERT_KINDS:
            sent[notice.region].append(notice)
    accounts: dict[str, dict[str, Standing]] = defaultdict(dict)
    for row in standings:
        source, region = row["source"], row["region"]
        accounts[_key(row)][source] = Standing(
            source, region, row["name"], row["date"], alerts[source, region], row["disease"], row["unit"]
        )
    _follow_changed_units(ledger, accounts)

    newest = {name: history.log.newest for name, history in histories(run.folder, run.settings).items()}
    last_days = {name: version.last_date for name, version in newest.items() if version and version.last_date}
    desk = Newsdesk(ledger, run.run_id, utc_now())
    for key, by_source in accounts.items():
        best = next(iter(by_source.values()))
        watched = [account for account in by_source.values() if account.source in ledger.watched_sources]
        if key in ledger.told and watched and not run.request.is_silent:
            # A version that took back a mistyped last day must not leave the days before it unreviewed.
            ledger.told[key].seen_until = min(
                ledger.told[key].seen_until, max(map(last_days.__getitem__, by_source))
            )
            desk.review(key, watched[0], by_source, sent[best.region])
        backfilled = run.request.command == "backfill" and best.source in run.request.feeds
        if key not in ledger.told or best not in watched or backfilled:
            desk.begin_watching(key, best)
    if not (run.request.is_silent or run.request.until or run.request.regions):
        for key in sorted(ledger.told.keys() - accounts.keys()):
            desk.lose_sight(key)
    ledger.watched_sources = sorted({*ledger.watched_sources, *(row["source"] for row in standings)})


def _key(row: dict[str, Any]) -> str:
    """Each unit of a disease has a state of its own: detections never clear an alert on admissions."""
    key = f"{row['disease']}/{row['region']}"
    return key if row["unit"] in (None, "cases") else f"{key}/{row['unit']}"


def _follow_changed_units(ledger: Ledger, accounts: Mapping[str, Mapping[str, Standing]]) -> None:
    """A setting or an upgrade may give a source another unit. What people were told of it still stands."""
    left = ledger.told.keys() - accounts.keys()
    for key in sorted(accounts.keys() - ledger.told.keys()) if left else ():
        best = next(iter(accounts[key].values()))
        for unit in _UNITS:
            old = _key({"disease": best.disease, "region": best.region, "unit": unit})
            if old in left and old in ledger.told and ledger.told[old].source in (None, *accounts[key]):
                ledger.told[key] = ledger.told.pop(old)
                break


def _sent_by(ledger: Ledger, day: date | None) -> list[Notice]:
    """The notices as they stood at the end of that day."""
    if day is None:
        return ledger.notices
    later = {notice.notice_id for notice in ledger.notices if notice.queued_at.date() > day}
    return [
        notice.model_copy(update={"withdrawn": False}) if f"{notice.notice_id}:withdrawn" in later else notice
        for notice in ledger.notices
        if notice.notice_id not in later
    ]


def _alerts_table(computed: list[dict[str, Any]], sent: list[Notice]) -> pa.Table:
    """A notified alert stays as it was sent, and stands for its twin if a revision moved that a few days."""
    rows = {row["alert_id"]: row | {"withdrawn": False} for row in computed}
    alike = defaultdict(list)
    for row in computed:
        alike[row["source"], row["region"], row["kind"]].append(row)
    notified = {notice.alert_id: notice for notice in sent if notice.kind in ALERT_KINDS}
    for alert_id, notice in notified.items():
        if alert_id not in rows and not notice.withdrawn:
            for twin in alike[notice.source, notice.region, notice.kind]:
                if twin["alert_id"] not in notified and abs(twin["date"] - notice.date) <= SAME_EVENT:
                    rows.pop(twin["alert_id"], None)
                    break
        rows[alert_id] = notice.model_dump(include=set(ALERTS.column_names)) | {
            "notified_at": notice.queued_at
        }
    return from_records(ALERTS, [rows[alert_id] for alert_id in sorted(rows)])
