"""What a run prints when it ends."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from flows.commands.common import region_codes
from flows.commands.screen import remark, show, show_table
from warehouse.folder import DataFolder
from warehouse.reader import open_warehouse
from warehouse.sql import records

if TYPE_CHECKING:
    from tasks.runs.run import Summary

PARTIAL = 3
_MOST_REGIONS = 15
_MOST_NOTES = 10
_STANDING = """
SELECT * FROM latest_by_disease
ORDER BY data_state IN ('current', 'sample') DESC,
    max(date) OVER (PARTITION BY disease) - coalesce(last_report, DATE '0001-01-01') > 28,
    alert_active DESC, total_rate DESC, region, disease
"""


def conclude(summary: "Summary", data_dir: Path, flags: str, regions: Sequence[str] | None) -> None:
    folder = DataFolder(data_dir)
    _show_feeds(summary)
    with open_warehouse(folder) as connection:
        chosen = region_codes(connection, regions)
        rows = [row for row in records(connection, _STANDING) if not chosen or row["region"] in chosen]
    work = (
        f"Modelled {summary.regions_modelled} series"
        if summary.regions_modelled
        else "No model needed fitting"
    )
    show(f"{work}. New notices: {summary.notices_queued}.\n")
    if rows:
        _show_standing(rows)
    with_most = [row for row in rows if row["season_level"]] or rows
    example = with_most[0]["region"] if rows else "WORLD"
    show(f"\nPublished {folder.warehouse}. Try next:", "bold")
    show(f"  open {folder.report / 'index.html'} in a browser")
    show(f"  gammawatch show {example}{flags}")
    show(f"  gammawatch briefing{flags}")
    show(f'  gammawatch sql "select name, disease, date, total_rate, trend from growing_now"{flags}')
    if folder.is_sample:
        show("  gammawatch run --feed live    (the feeds that are still updated)")
    for note in summary.notes[:_MOST_NOTES]:
        remark(f"Note: {note}", "yellow")
    if len(summary.notes) > _MOST_NOTES:
        remark(f"{len(summary.notes) - _MOST_NOTES} more notes are in the table `runs`.", "yellow")
    for problem in summary.problems:
        remark(f"Problem: {problem}", "red")
    if summary.problems:
        raise typer.Exit(PARTIAL)


def _show_feeds(summary: "Summary") -> None:
    words = {"new": "new version", "unchanged": "unchanged", "failed": "failed"}
    for source in dict.fromkeys(feed.source for feed in summary.feeds):
        own = [feed for feed in summary.feeds if feed.source == source]
        if len(own) > 1:
            stored, known, failed = (sum(feed.state == state for feed in own) for state in words)
            show(f"{source}: {stored} versions stored, {known} stored before, {failed} failed")
        else:
            detail = "any earlier data stays" if own[0].state == "failed" else own[0].summary
            show(f"{source}: {words[own[0].state]}; {detail}")
        for line in (line for feed in own for line in feed.reading):
            show(f"  {line}")


def _show_standing(rows: Sequence[dict[str, Any]]) -> None:
    lines = [
        (
            row["name"],
            row["disease"],
            None if row["total_rate"] is None else f"{row['total_rate']:.2f}",
            row["trend"] + (", ALERT" if row["alert_active"] else ""),
            row["season_level"],
            f"{row['last_report'] or row['date']} {row['data_state']}",
        )
        for row in rows[:_MOST_REGIONS]
    ]
    titles = ("region", "disease", "Γ", "trend", "level", "data")
    kept = [i for i, title in enumerate(titles) if title != "level" or any(line[i] for line in lines)]
    show_table([titles[i] for i in kept], [[line[i] for i in kept] for line in lines])
    if len(rows) > _MOST_REGIONS:
        show(f"and {len(rows) - _MOST_REGIONS} more in the view `latest_by_disease`.")
