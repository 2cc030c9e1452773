"""The commands that give an overview: alerts, report and briefing."""

import sys
from collections.abc import Callable, Sequence
from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from flows.commands import common
from flows.commands.common import Config, DataDir, Json, Regions, Sample, Source, TableOrJson, day_option
from flows.commands.screen import remark, show, show_table
from tasks.options.diseases import standard_disease
from tasks.publishing.export import write_json
from warehouse._topics import TOPIC_OF, opens
from warehouse.errors import StorageError, UsageError
from warehouse.files import replacing
from warehouse.reader import open_warehouse
from warehouse.sql import Connection

Diseases = Annotated[
    list[str] | None, typer.Option(metavar="NAME", help="A disease, such as influenza; may be repeated.")
]

# An alert that was sent stays open while a new best source has neither ended it nor one of its own.
_ALERTS = """
WITH listed AS (
    SELECT alerts.*, name, data_state, disease, unit, stratum,
        best_of_unit OR $source IS NOT NULL AS speaks,
        list_contains($openers, kind) AS opens, list_extract($topics, list_position($kinds, kind)) AS topic,
        opens AND (alert_active OR topic <> 'growth') AND NOT coalesce(withdrawn, false)
            AND alerts.date = max(alerts.date) FILTER (NOT coalesce(withdrawn, false))
                OVER (PARTITION BY source, region, topic) AS stands
    FROM alerts JOIN latest_by_source USING (source, region)
    WHERE CASE WHEN $source IS NULL THEN best_of_unit OR notified_at IS NOT NULL ELSE source = $source END
        AND CASE WHEN len($strata) > 0 THEN list_contains($strata, stratum)
            ELSE stratum IS NULL OR $source IS NOT NULL END
        AND (len($diseases) = 0 OR list_contains($diseases, disease))
        AND (len($regions) = 0 OR list_contains($regions, region))
)
SELECT date, kind, region, name, source, total_rate,
    stands AND (speaks OR notified_at = max(notified_at) OVER series
        AND NOT bool_or(stands AND speaks) OVER series) AS open,
    withdrawn, data_state, message, alert_id, notified_at, disease, unit, stratum
FROM listed
WINDOW series AS (PARTITION BY region, disease, unit, stratum, topic)
QUALIFY date >= $since AND (open OR NOT $open)
ORDER BY date DESC, NOT opens, total_rate DESC, alert_id
LIMIT $limit
"""
_KINDS = {
    "kinds": list(TOPIC_OF),
    "topics": [topic.name for topic in TOPIC_OF.values()],
    "openers": list(filter(opens, TOPIC_OF)),
}


def alerts(
    region: Regions = None,
    source: Source = None,
    since: Annotated[date | None, day_option(help="Only alerts from this day on.")] = None,
    only_open: Annotated[bool, typer.Option("--open", help="Only alerts that are still open.")] = False,
    limit: Annotated[int, typer.Option(min=0, help="At most this many, the newest first; 0 for all.")] = 30,
    kind: TableOrJson = "table",
    json: Json = False,
    sample: Sample = False,
    data_dir: DataDir = None,
    config: Config = None,
    disease: Diseases = None,
    stratum: Annotated[
        list[str] | None,
        typer.Option(metavar="GROUP", help="A group, such as 0-4, in place of the totals; may be repeated."),
    ] = None,
) -> None:
    """List alerts, by each region's best source for a disease and unit."""
    with common.reading(data_dir, config, sample) as connection:
        common.check_source(connection, source)
        filters = {
            "regions": common.region_codes(connection, region),
            "diseases": _diseases(connection, disease),
            "strata": _stored(connection, "stratum", stratum, str.casefold),
            "source": source,
            "since": since or date.min,
            "open": only_open,
            "limit": limit or None,
        }
        result = connection.execute(_ALERTS, filters | _KINDS)
        if json or kind == "json":
            write_json(result, sys.stdout)
            return
        rows = result.fetchall()
    lines = [
        (day, event, name, illness, feed, rate and f"{rate:.2f}", _state(is_open, withdrawn, data))
        for day, event, _, name, feed, rate, is_open, withdrawn, data, *_, illness, _, _ in rows
    ]
    if not lines:
        show("No alerts.")
        return
    show_table(("date", "kind", "region", "disease", "source", "Γ", "state"), lines)
    if len(lines) == limit:
        remark(f"The newest {limit}; --limit 0 lists all, and --json has each message.")


def _diseases(connection: Connection, typed: Sequence[str] | None) -> list[str]:
    return _stored(connection, "disease", typed, standard_disease)


def _stored(
    connection: Connection, column: str, typed: Sequence[str] | None, standard: Callable[[str], str]
) -> list[str]:
    """The values of this column of `sources` that were meant."""
    values = f"SELECT DISTINCT {column} FROM sources WHERE {column} IS NOT NULL ORDER BY 1"
    known = [name for (name,) in connection.sql(values).fetchall()]
    chosen = [standard(name.strip()) for name in typed or ()]
    if unknown := [name for name in chosen if name not in map(standard, known)]:
        raise typer.BadParameter(
            f"{unknown[0]!r} is not stored; there are {', '.join(known) or 'none'}.", param_hint=f"--{column}"
        )
    return [name for name in known if standard(name) in chosen]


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


def briefing(
    region: Regions = None,
    disease: Diseases = None,
    route: Annotated[
        str | None, typer.Option(metavar="NAME", help="The regions and diseases that this route hears of.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write it as one printable page of HTML too.")
    ] = None,
    sample: Sample = False,
    data_dir: DataDir = None,
    config: Config = None,
) -> None:
    """Print the briefing: where each disease stands, and what changed since last week."""
    from tasks.report.briefing import make_briefing

    if route and (region or disease):
        raise UsageError("--route brings its own regions and diseases, so it takes no --region or --disease.")
    if out and out.suffix.lower() not in (".html", ".htm"):
        raise UsageError(
            f"{out}: the briefing is a page of HTML, so name it .html. A browser prints it as PDF."
        )
    with common.reading(data_dir, config, sample) as connection:
        if route:
            made = make_briefing(connection, *_heard_by(route, config, data_dir, sample))
        else:
            made = make_briefing(
                connection, common.region_codes(connection, region), _diseases(connection, disease)
            )
    show(made.title, "bold")
    show(f"\n{made.text}")
    if out:
        try:
            with replacing(out) as partial:
                partial.write_text(made.html, encoding="utf-8")
        except OSError as error:
            raise StorageError(f"Cannot write {out}: {error.strerror or error}.") from error
        remark(f"Wrote {out}")


def _heard_by(
    route: str, config: Path | None, data_dir: Path | None, sample: bool
) -> tuple[Sequence[str], Sequence[str]]:
    from flows.settings import load_settings

    routes = load_settings(config, data_dir, sample=sample).all_routes()
    if route not in routes:
        there = f"there are {', '.join(routes)}" if routes else "the settings name none"
        raise typer.BadParameter(f"{route!r} is no route; {there}.", param_hint="--route")
    return routes[route].regions, routes[route].diseases
