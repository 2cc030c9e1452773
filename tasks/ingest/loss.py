"""Telling a version that has lost much, or holds something else, from one that revises."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from datetime import date
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from models.cleaning.outliers import screen
from models.cleaning.published import published
from models.cleaning.reports import find_reports
from models.common import Floats
from tasks.ingest.reading.sheet import listed
from warehouse.history import History
from warehouse.sql import connect

# A version holds another measure if most values that it shares with the last differ by this factor.
OTHER_SCALE, LEAST_SHARED = 5, 10
# So many of a region's counts may shrink by that factor, as a correction.
MOST_MISTYPED = 3

# Days before a region's first case are left out: feeds differ on whether they list them.
_ROWS = """
WITH had AS (SELECT * FROM before WHERE total_cases > 0 OR new_cases > 0 OR rate > 0),
has AS (SELECT * FROM after WHERE coalesce(total_cases, new_cases, rate) IS NOT NULL),
scales AS (
    SELECT coalesce(has.new_cases / nullif(had.new_cases, 0), has.rate / nullif(had.rate, 0)) AS scale,
        had.rate IS NOT NULL AS is_rate
    FROM had JOIN has USING (region, date)
)
SELECT 'regions', count(DISTINCT region), (SELECT count(DISTINCT region) FROM had), 1
FROM had ANTI JOIN has USING (region)
UNION ALL SELECT 'days of history', count(*), (SELECT count(*) FROM had), 2
FROM had ANTI JOIN has USING (region, date)
UNION ALL SELECT 'values', count(*) FILTER (scale >= $factor OR (is_rate AND scale <= 1 / $factor)),
    count(scale), 3 FROM scales
ORDER BY 4
"""
_PEAKS = """
SELECT region, was, coalesce(now, 0)
FROM (SELECT region, max(total_cases) AS was FROM before WHERE region <> 'WORLD' GROUP BY region)
LEFT JOIN (SELECT region, max(total_cases) AS now FROM after GROUP BY region) USING (region)
WHERE was > 0
"""
_IF_MEANT = "If that is meant, run again with --accept-loss."


def describe_loss(before: pa.Table, after: pa.Table, max_loss: float) -> str | None:
    return describe_loss_in_pieces([(before, after)], max_loss)


def describe_loss_in_pieces(
    pairs: Iterable[tuple[pa.Table, pa.Table]], max_loss: float, sums: Collection[str] = ()
) -> str | None:
    """Each pair holds the same whole regions, before and after.

    `sums` are the regions that add up others. They hold nothing of their own, so a version may lack them.
    """
    lost: Counter[str] = Counter()
    had: Counter[str] = Counter()
    with connect() as connection:
        for pair in pairs:
            before, after = map(_by_its_measure, pair)
            parts = before.filter(~pc.field("region").isin(sorted(sums))) if sums else before
            connection.register("before", _with_rate(parts))
            connection.register("after", _with_rate(after))
            for what, lost_here, had_here, _ in connection.execute(_ROWS, {"factor": OTHER_SCALE}).fetchall():
                lost[what] += lost_here
                had[what] += had_here
            for region, was, now in connection.sql(_PEAKS).fetchall():
                widened = _put_right(before, after, region) if was - now > max_loss * was else 0
                # Cases that were never believed are no loss, so an outlier can be put right.
                believed = was - int(np.clip(widened, 0, max(was - now, 0)))
                lost["cases"] += believed - now
                had["cases"] += believed
    for what in ("regions", "days of history", "cases"):
        if lost[what] > max_loss * had[what]:
            return (
                f"it lacks {lost[what]:,} of the {had[what]:,} {what} of the last good version. {_IF_MEANT}"
            )
    if max_loss < 1 and had["values"] >= LEAST_SHARED and 2 * lost["values"] > had["values"]:
        return (
            f"{lost['values']:,} of the {had['values']:,} values that it shares with the last good version "
            f"differ by a factor of {OTHER_SCALE} or more, as if it held another measure. {_IF_MEANT}"
        )
    return None


def note_on_dropped_places(history: History, day: date, regions: Iterable[Mapping[str, Any]]) -> list[str]:
    """Too few to set the version aside, they would vanish unnoticed, and their alerts with them."""
    present = {place["region"] for place in regions}
    names = {place["region"]: place["name"] for place in history.log.regions}
    if not (absent := names.keys() - present):
        return []
    held = {code for rows in history.pieces(day) for code in pc.unique(rows["region"]).to_pylist()}
    if not (dropped := sorted(names[code] for code in absent & held)):
        return []
    return [
        f"This version lacks {listed(dropped, 20)}, which the one before had. A place that is not in the "
        "newest version has no results, and its alerts are not followed up."
    ]


def _by_its_measure(observations: pa.Table) -> pa.Table:
    """A source of deaths alone is judged by those."""
    if (
        observations["total_cases"].null_count < observations.num_rows
        or "total_deaths" not in observations.column_names
    ):
        return observations
    if "rate" in observations.column_names and observations["rate"].null_count < observations.num_rows:
        return observations
    deaths = observations.drop_columns(["total_cases", "new_cases"])
    return deaths.rename_columns([name.replace("deaths", "cases") for name in deaths.column_names])


def _with_rate(observations: pa.Table) -> pa.Table:
    if "rate" in observations.column_names:
        return observations
    return observations.append_column("rate", pa.nulls(observations.num_rows, pa.float64()))


def _put_right(before: pa.Table, after: pa.Table, region: str) -> float:
    """The region's cases that were an error: cleaning did not believe them, or a few rows were mistyped."""
    old, new = (table.filter(pc.field("region") == region) for table in (before, after))
    _, in_old, in_new = np.intersect1d(old["date"].to_numpy(), new["date"].to_numpy(), return_indices=True)
    was, now = _column(old, "new_cases")[in_old], _column(new, "new_cases")[in_new]
    mistyped = (now > 0) & (was >= OTHER_SCALE * now)
    corrected = (was - now)[mistyped].sum() if mistyped.sum() <= MOST_MISTYPED else 0
    return max(corrected, np.nanmax(_column(old, "total_cases")) - _believed_total(old))


def _column(rows: pa.Table, name: str) -> Floats:
    return rows[name].to_numpy().astype(float)


def _believed_total(rows: pa.Table) -> float:
    """The region's highest total, without the outliers and backlogs that cleaning finds in it."""
    dates = rows["date"].to_numpy()
    days = (dates - dates.min()).astype(int)
    new, total = np.full((2, days.max() + 1), np.nan)
    new[days], total[days] = _column(rows, "new_cases"), _column(rows, "total_cases")
    series = published(new, total)
    reports = find_reports(series, hindsight=True)
    screened = screen(series, reports, hindsight=True)
    counts = series.counts.copy()
    counts[reports.days] -= np.where(screened.backlog, screened.surplus, 0)
    first = np.argmax(~np.isnan(total))
    return float(total[first] - series.counts[: first + 1].sum() + counts.cumsum().max())
