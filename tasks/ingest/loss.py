"""Telling a version that has lost much from one that revises."""

from collections import Counter
from collections.abc import Iterable

import pyarrow as pa

from warehouse.sql import connect

# Days before a region's first case are left out: feeds differ on whether they list them.
_LOSSES = """
WITH had AS (SELECT * FROM before WHERE total_cases > 0 OR new_cases > 0 OR rate > 0),
has AS (SELECT * FROM after WHERE coalesce(total_cases, new_cases, rate) IS NOT NULL),
peaks AS (
    SELECT region, was, coalesce(now, 0) AS now
    FROM (SELECT region, max(total_cases) AS was FROM had WHERE region <> 'WORLD' GROUP BY region)
    LEFT JOIN (SELECT region, max(total_cases) AS now FROM has GROUP BY region) USING (region)
)
SELECT 'regions', count(DISTINCT region), (SELECT count(DISTINCT region) FROM had), 1
FROM had ANTI JOIN has USING (region)
UNION ALL SELECT 'days of history', count(*), (SELECT count(*) FROM had), 2
FROM had ANTI JOIN has USING (region, date)
UNION ALL SELECT 'cases', coalesce(sum(was - now), 0), coalesce(sum(was), 0), 3 FROM peaks
ORDER BY 4
"""


def describe_loss(before: pa.Table, after: pa.Table, max_loss: float) -> str | None:
    return describe_loss_in_pieces([(before, after)], max_loss)


def describe_loss_in_pieces(pairs: Iterable[tuple[pa.Table, pa.Table]], max_loss: float) -> str | None:
    """Each pair holds the same whole regions, before and after."""
    lost: Counter[str] = Counter()
    had: Counter[str] = Counter()
    with connect() as connection:
        for before, after in pairs:
            connection.register("before", before)
            connection.register("after", after)
            for what, lost_here, had_here, _ in connection.sql(_LOSSES).fetchall():
                lost[what] += lost_here
                had[what] += had_here
    for what in had:
        if lost[what] > max_loss * had[what]:
            return (
                f"it lacks {lost[what]:,} of the {had[what]:,} {what} of the last good version. "
                "If that is meant, run again with --accept-loss."
            )
    return None
