"""The commands that give an overview: alerts and report."""

import sys
from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from flows.commands import common
from flows.commands.common import Config, DataDir, Json, Regions, Sample, Source, TableOrJson, day_option
from flows.screen import remark, show, show_table
from tasks.publishing.export import write_json
from warehouse.reader import open_warehouse

_ALERTS = """
SELECT alerts.date, kind, region, name, source, alerts.total_rate,
    kind = 'growth' AND alert_active AND (best OR $source IS NOT NULL) AND NOT coalesce(withdrawn, false)
        AND alerts.date = max(alerts.date) FILTER (NOT coalesce(withdrawn, false))
            OVER (PARTITION BY source, region) AS open,
    withdrawn, data_state, message, alert_id, notified_at
FROM alerts JOIN latest_by_source USING (source, region)
WHERE CASE WHEN $source IS NULL THEN best OR notified_at IS NOT NULL ELSE source = $source END
    AND (len($regions) = 0 OR list_contains($regions, region))
QUALIFY alerts.date >= $since AND (open OR NOT $open)
ORDER BY alerts.date DESC, kind <> 'growth', alerts.total_rate DESC, alert_id
LIMIT $limit
"""


def alerts(
    region: Regions = None,
    source: Source = None,
    since: Annotated[date | None, day_option(help="Only alerts from this day on.")] = None,
    only_open: Annotated[
        bool, typer.Option("--open", help="Only growth alerts that are still open.")
    ] = False,
    limit: Annotated[int, typer.Option(min=0, help="At most this many, the newest first; 0 for all.")] = 30,
    kind: TableOrJson = "table",
    json: Json = False,
    sample: Sample = False,
    data_dir: DataDir = None,
    config: Config = None,
) -> None:
    """List alerts, by each region's best source."""
    with common.reading(data_dir, config, sample) as connection:
        common.check_source(connection, source)
        filters = {
            "regions": common.region_codes(connection, region),
            "source": source,
            "since": since or date.min,
            "open": only_open,
            "limit": limit or None,
        }
        result = connection.execute(_ALERTS, filters)
        if json or kind == "json":
            write_json(result, sys.stdout)
            return
        rows = result.fetchall()
    lines = [
        (day, event, name, feed, rate and f"{rate:.2f}", _state(is_open, withdrawn, data))
        for day, event, _, name, feed, rate, is_open, withdrawn, data, *_ in rows
    ]
    if not lines:
        show("No alerts.")
        return
    show_table(("date", "kind", "region", "source", "Γ", "state"), lines)
    if len(lines) == limit:
        remark(f"The newest {limit}; --limit 0 lists all, and --json has each message.")


def _state(is_open: bool, withdrawn: bool, data_state: str) -> str:
    if not is_open:
        return "withdrawn" if withdrawn else ""
    return "open" if data_state == "current" else f"open ({data_state})"


def report(
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where to write it [default: DATA_DIR/report].")
    ] = None,
    sample: Sample = False,
    data_dir: DataDir = None,
    config: Config = None,
) -> None:
    """Write the report: index.html and its files, which need no network."""
    from tasks.report import write_report

    folder = common.data_folder(data_dir, config, sample)
    with open_warehouse(folder, remark) as connection:
        show(f"Wrote {write_report(connection, out or folder.report)}")
