"""A region's season: its weeks so far, the earlier seasons, and what is expected."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from typing import Any

from tasks.report.tracks import CHOSEN, Batch
from warehouse.sql import Connection, records
from warehouse.weeks import week_ending, week_value

FAN = {"low95": 0.025, "low50": 0.25, "median": 0.5, "high50": 0.75, "high95": 0.975}
_EARLIER_SEASONS = 4
# A week this many times the top of the season before more likely tells of a change in the reporting.
_COMPARABLE_FACTOR = 5
# A week whose nowcast adds or takes less than this share is as good as whole.
_FILLING_SHARE = 0.02


def nowcast_weeks(week_ends: str) -> str:
    """SQL for the `nowcasts` of a batch by week. A week of several reports has no interval.

    `week_ends` is a subquery with each `region` and a `week_end`, a day on which one of its weeks ends.
    """

    def week(column: str) -> str:
        return week_value(f"coalesce(nowcasts.{column}, rate, new_cases)", "rate", whole=False)

    alone = "count(*) FILTER (basis IS NOT NULL OR coalesce(rate, new_cases) > 0) = 1"
    return f"""
    SELECT region, {week_ending("week_end")} AS date, {week("reported")} AS reported,
        {week("expected")} AS expected, CASE WHEN {alone} THEN max(expected_low) END AS expected_low,
        CASE WHEN {alone} THEN max(expected_high) END AS expected_high,
        arg_max(basis, observations.date) AS basis
    FROM observations LEFT JOIN nowcasts USING (source, region, date) JOIN {week_ends} USING (region)
    JOIN (SELECT region, min(date) AS oldest, max(date) AS newest FROM nowcasts WHERE {CHOSEN} GROUP BY 1)
        USING (region)
    WHERE {CHOSEN} AND date BETWEEN oldest - 6 AND newest GROUP BY 1, 2 HAVING count(basis) > 0
    """


_WEEKS = f"""
SELECT region, season_start, date, value FROM seasons WHERE {CHOSEN}
QUALIFY dense_rank() OVER (PARTITION BY region ORDER BY season_start DESC) <= {1 + _EARLIER_SEASONS}
ORDER BY region, date
"""
_NOWCASTS = nowcast_weeks(
    "(SELECT region, last_date AS week_end FROM regions, sources WHERE source = $source)"
)
_FORECAST = f"""
SELECT region, target_end_date AS date,
    {", ".join(f"max(value) FILTER (quantile = {share}) AS {name}" for name, share in FAN.items())}
FROM forecasts JOIN forecast_status USING (source, region, measure, model, forecast_date)
WHERE {CHOSEN} AND measure = 'cases' AND model = 'ensemble' AND status = 'ok' GROUP BY 1, 2 ORDER BY 1, 2
"""
_BANDS = f"FROM level_bands WHERE {CHOSEN} QUALIFY first_date = max(first_date) OVER (PARTITION BY region)"
_PEAKS = f"FROM peaks WHERE {CHOSEN} AND peak_date IS NOT NULL"


@dataclass(frozen=True)
class Season:
    """Weeks are named by their last day. `seasons` has each season's weeks by its start, the newest last."""

    seasons: dict[date, dict[date, float]]
    nowcast: dict[date, float]
    forecast: list[dict[str, Any]]
    bands: dict[str, Any] | None
    peak: dict[str, Any] | None
    intervals: dict[date, tuple[float, float]] = field(default_factory=dict)
    """The nowcasts' 90% intervals."""

    @property
    def weeks(self) -> dict[date, float]:
        """Those of all seasons, as reported so far."""
        return {day: value for weeks in self.seasons.values() for day, value in weeks.items()}

    @property
    def current(self) -> dict[date, float]:
        """The newest season's weeks, as they are expected to end up."""
        return {day: self.nowcast.get(day, value) for day, value in self.seasons[max(self.seasons)].items()}

    @property
    def filling(self) -> dict[date, float]:
        """The nowcasts that differ visibly from what is reported."""
        weeks = self.weeks
        return {day: one for day, one in self.nowcast.items() if abs(one - weeks[day]) > _FILLING_SHARE * one}

    def a_year_before(self, day: date, value: float) -> float | None:
        """The same week of the year, unless `value` dwarfs all of that season."""
        then = day - timedelta(weeks=52)
        for weeks in self.seasons.values():
            if near := [own for end, own in weeks.items() if abs((end - then).days) <= 3]:
                return near[0] if value <= _COMPARABLE_FACTOR * max(weeks.values()) else None
        return None


def read_season(connection: Connection, source: str, region: str) -> Season:
    return read_seasons(connection, Batch(source, [region]))[region]


def read_seasons(connection: Connection, batch: Batch) -> dict[str, Season]:
    """By region."""
    found: dict[str, Season] = defaultdict(lambda: Season({}, {}, [], None, None))
    for region, start, day, value in connection.execute(_WEEKS, batch.parameters).fetchall():
        found[region].seasons.setdefault(start, {})[day] = value
    for row in records(connection, f"{_NOWCASTS} ORDER BY 1, 2", batch.parameters):
        season, day = found[row["region"]], row["date"]
        for value in (weeks[day] for weeks in season.seasons.values() if day in weeks):
            season.nowcast[day] = max(0, value + row["expected"] - row["reported"])
            if None not in (interval := (row["expected_low"], row["expected_high"])):
                season.intervals[day] = interval
    for row in records(connection, _FORECAST, batch.parameters):
        found[row["region"]].forecast.append(row)
    bands, peaks = (
        {row["region"]: row for row in records(connection, query, batch.parameters)}
        for query in (_BANDS, _PEAKS)
    )
    return {
        region: replace(found[region], bands=bands.get(region), peak=peaks.get(region))
        for region in batch.regions
    }
