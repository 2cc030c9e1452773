"""What differs from the run that was published before."""

from typing import Any

from tasks.report.tracks import CHOSEN, Batch
from warehouse._topics import KINDS
from warehouse.sql import Connection, records

_RUNS = "SELECT run_id, started_at FROM runs WHERE status IN ('ok', 'partial') ORDER BY run_id DESC LIMIT 2"
_NOTICES = """
SELECT kind, source, region, date, message FROM notices
WHERE run_id > ? AND kind <> 'standing' ORDER BY notice_id
"""
_REMODELLED = "SELECT source FROM sources WHERE modelled_by > ? AND stratum IS NULL ORDER BY priority"
_BEFORE = f"""
SELECT region, max(date) AS date, arg_max(trend, date) AS trend, arg_max(alert_active, date) AS alert_active
FROM signals_as_published($run) WHERE {CHOSEN} GROUP BY region ORDER BY region
"""
_REGIONS = "SELECT DISTINCT region FROM model_status WHERE source = ? ORDER BY region"
_REGIONS_IN_A_BATCH = 500


def read_changes(connection: Connection) -> dict[str, Any]:
    """`before` has the earlier standing of the sources that were modelled since; the others cannot differ."""
    run, *earlier = records(connection, _RUNS)
    previous = earlier[0]["run_id"] if earlier else ""
    remodelled = connection.execute(_REMODELLED, [previous]).fetchall() if earlier else []
    return {
        "run": run,
        "previous": earlier[0] if earlier else None,
        "kinds": {kind.name: {"tag": kind.tag, "rank": kind.rank} for kind in KINDS.values()},
        "notices": records(connection, _NOTICES, [previous]),
        "before": [(source, _before(connection, source, previous)) for (source,) in remodelled],
    }


def _before(connection: Connection, source: str, run: str) -> list[tuple[Any, ...]]:
    """In batches, since the macro sorts all the history that it reads."""
    regions = [region for (region,) in connection.execute(_REGIONS, [source]).fetchall()]
    rows = []
    for start in range(0, len(regions), _REGIONS_IN_A_BATCH):
        batch = Batch(source, regions[start : start + _REGIONS_IN_A_BATCH])
        rows += connection.execute(_BEFORE, {"run": run, **batch.parameters}).fetchall()
    return rows
