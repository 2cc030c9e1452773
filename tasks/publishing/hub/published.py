"""What the warehouse says of the regions that a hub has, as of one forecast."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from models.common import Floats
from tasks.publishing.hub.rounds import Forecast
from warehouse.sql import Connection

_OF_FORECAST = "source = $source AND forecast_date = $made"
_QUANTILES = "list(quantile ORDER BY quantile), list(value ORDER BY quantile)"
_FORECASTS = f"""
SELECT region, target_end_date, {_QUANTILES} FROM forecasts
WHERE {_OF_FORECAST} AND measure = $measure AND model = $model AND value IS NOT NULL GROUP BY ALL ORDER BY ALL
"""
_WEEKS = """
SELECT weeks.region, weeks.date, any_value(value) + coalesce(sum(expected - reported), 0)
FROM seasons AS weeks LEFT JOIN nowcasts
    ON (nowcasts.source, nowcasts.region) = (weeks.source, weeks.region)
    AND nowcasts.date BETWEEN weeks.date - 6 AND weeks.date
WHERE weeks.source = $source AND weeks.date BETWEEN $first AND $last GROUP BY ALL ORDER BY ALL
"""
_POPULATIONS = """
SELECT region, coalesce(own.population, regions.population)
FROM regions LEFT JOIN (FROM source_populations WHERE source = $source) AS own USING (region)
"""
_WAVES = f"""
SELECT * FROM (SELECT region, wave_start, highest FROM peaks WHERE {_OF_FORECAST} AND highest IS NOT NULL)
JOIN (SELECT region, list((date, probability)) FROM peak_weeks WHERE {_OF_FORECAST} GROUP BY ALL)
    USING (region)
JOIN (SELECT region, {_QUANTILES} FROM peak_quantiles WHERE {_OF_FORECAST} GROUP BY ALL) USING (region)
"""


class Quantiles(NamedTuple):
    levels: Floats
    values: Floats


class Wave(NamedTuple):
    start: date
    highest: float
    chances: dict[date, float]
    height: Quantiles


@dataclass(frozen=True)
class Published:
    connection: Connection
    forecast: Forecast

    @property
    def is_current(self) -> bool:
        """Only the newest run's nowcasts and peaks are kept."""
        query = f"SELECT 1 FROM forecast_status WHERE {_OF_FORECAST} LIMIT 1"
        chosen = {"source": self.forecast.match.source, "made": self.forecast.made}
        return bool(self.connection.execute(query, chosen).fetchall())

    @cached_property
    def forecasts(self) -> dict[str, dict[date, Quantiles]]:
        """By region and week."""
        forecast = self.forecast
        found: dict[str, dict[date, Quantiles]] = defaultdict(dict)
        rows = self._rows(
            _FORECASTS, made=forecast.made, measure=forecast.match.measure, model=forecast.model
        )
        for region, end, levels, values in rows:
            found[region][end] = Quantiles(np.array(levels), np.array(values))
        return dict(found)

    def weeks(self, first: date, last: date) -> dict[str, dict[date, float]]:
        """By region, the reported weeks that end on these days or between, as cleaned and nowcast."""
        found: dict[str, dict[date, float]] = defaultdict(dict)
        for region, end, value in self._rows(_WEEKS, first=first, last=last):
            found[region][end] = value
        return found

    def populations(self) -> dict[str, int]:
        return dict(self._rows(_POPULATIONS))

    def waves(self) -> dict[str, Wave]:
        return {
            region: Wave(day, highest, dict(chances), Quantiles(np.array(levels), np.array(values)))
            for region, day, highest, chances, levels, values in self._rows(_WAVES, made=self.forecast.made)
            if None not in values
        }

    def _rows(self, query: str, **parameters: Any) -> list[Any]:
        """Those whose first column is a region that the hub has."""
        match = self.forecast.match
        rows = self.connection.execute(query, {"source": match.source, **parameters}).fetchall()
        return [row for row in rows if row[0] in match.locations]
