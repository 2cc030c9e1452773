"""One region's season: its weeks so far, the earlier seasons, and what is expected."""

from dataclasses import dataclass
from datetime import date, timedelta
from itertools import groupby
from typing import Any

from warehouse.sql import Connection, records

_EARLIER_SEASONS = 4
# A week this many times the top of the season before more likely tells of a change in the reporting.
_COMPARABLE_FACTOR = 5
_OWN = "source = $source AND region = $region"
_WEEKS = f"SELECT season_start, date, value FROM seasons WHERE {_OWN} ORDER BY date"
_FORECAST = f"""
SELECT target_end_date AS date, {
    ", ".join(
        f"max(value) FILTER (quantile = {share}) AS {name}"
        for name, share in {
            "low95": 0.025,
            "low50": 0.25,
            "median": 0.5,
            "high50": 0.75,
            "high95": 0.975,
        }.items()
    )
}
FROM forecasts JOIN forecast_status USING (source, region, measure, model, forecast_date)
WHERE {_OWN} AND measure = 'cases' AND model = 'ensemble' AND status = 'ok' GROUP BY 1 ORDER BY 1
"""
# What the nowcasts add to the week that ends on each of the newest days.
_STILL_TO_COME = f"SELECT date, expected - reported FROM nowcasts WHERE {_OWN}"


@dataclass(frozen=True)
class Season:
    """Weeks are named by their last day. `seasons` has each season's weeks by its start, the newest last."""

    seasons: dict[date, dict[date, float]]
    nowcast: dict[date, float]
    forecast: list[dict[str, Any]]
    bands: dict[str, Any] | None
    peak: dict[str, Any] | None

    def a_year_before(self, day: date, value: float) -> float | None:
        """The same week of the year, unless `value` dwarfs all of that season."""
        then = day - timedelta(weeks=52)
        for weeks in self.seasons.values():
            if near := [own for end, own in weeks.items() if abs((end - then).days) <= 3]:
                return near[0] if value <= _COMPARABLE_FACTOR * max(weeks.values()) else None
        return None


def read_season(connection: Connection, source: str, region: str) -> Season:
    own = {"source": source, "region": region}
    weeks = connection.execute(_WEEKS, own).fetchall()
    seasons = [
        (start, {day: value for _, day, value in rows}) for start, rows in groupby(weeks, lambda w: w[0])
    ]
    missing = connection.execute(_STILL_TO_COME, own).fetchall()
    nowcast = {
        end: max(0, value + sum(more))
        for _, end, value in weeks
        if (more := [count for day, count in missing if 0 <= (end - day).days < 7])
    }
    bands = records(connection, f"FROM level_bands WHERE {_OWN} ORDER BY first_date DESC LIMIT 1", own)
    peaks = records(connection, f"FROM peaks WHERE {_OWN} AND peak_date IS NOT NULL", own)
    return Season(
        dict(seasons[-1 - _EARLIER_SEASONS :]),
        nowcast,
        records(connection, _FORECAST, own),
        bands[0] if bands else None,
        peaks[0] if peaks else None,
    )
