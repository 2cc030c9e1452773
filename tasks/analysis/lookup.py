"""Which series a caller means."""

from tasks.ingest.regions.selection import find_regions
from warehouse.errors import UsageError
from warehouse.sql import Connection


def region_and_source(connection: Connection, typed: str | None, source: str | None) -> tuple[str, str]:
    names = dict(connection.sql("SELECT region, name FROM regions ORDER BY region").fetchall())
    if typed is None and len(names) > 1:
        raise UsageError(f"Name one of the {len(names)} regions, such as {next(iter(names.values()))!r}.")
    (region,) = names if typed is None else find_regions([typed], names)
    best = connection.execute("SELECT source FROM latest WHERE region = ?", [region]).fetchall()
    if not (source or best):
        raise UsageError(f"{names[region]} has no results.")
    return region, source or best[0][0]
