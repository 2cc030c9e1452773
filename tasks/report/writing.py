"""The order in which the report's files are written, so that a crash leaves the last report whole."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tasks.report.briefing import compose_briefing
from tasks.report.changes import read_changes
from tasks.report.folder import FILES, ReportFolder, write_text
from tasks.report.overview import read_feeds, read_standings
from tasks.report.render import render_page
from tasks.report.source_files import SourceFiles
from warehouse.sql import Connection, literal

# Left alone, DuckDB keeps each block that it has read, which is the whole warehouse by the end.
_MEMORY_LIMIT = "1GB"


def write_all(connection: Connection, out: Path) -> Path:
    folder = ReportFolder(out)
    with folder.locked(), _bounded(connection):
        standings, feeds = read_standings(connection), read_feeds(connection)
        files = {
            source: SourceFiles.of(connection, source, regions)
            for source, regions in standings.regions_by_source().items()
        }
        for source_files in files.values():
            source_files.write(connection, folder)
        overview = {
            "feeds": feeds,
            "files": {source: source_files.described() for source, source_files in files.items()},
            "standings": vars(standings),
            "changes": read_changes(connection),
            "briefing": f"{FILES}/{folder.briefing.name}",
        }
        charts = {
            row["source"]: files[row["source"]].lead_chart(connection, folder, row["region"])
            for row in standings.records()
            if row["lead"]
        }
        briefing = compose_briefing(connection, standings, feeds)
        folder.write_index(render_page(overview, charts))
        write_text(folder.briefing, briefing.html)
        folder.remove_all_but({source_files.key for source_files in files.values()})
    return folder.index


@contextmanager
def _bounded(connection: Connection) -> Iterator[None]:
    ((before,),) = connection.execute("SELECT current_setting('memory_limit')").fetchall()
    connection.execute(f"SET memory_limit = {literal(_MEMORY_LIMIT)}")
    try:
        yield
    finally:
        connection.execute(f"SET memory_limit = {literal(before)}")
