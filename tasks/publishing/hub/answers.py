"""The rows with which one forecast answers one of a hub's targets."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import Any

import numpy as np

from models.common import Floats
from models.forecast.rate_change import CATEGORIES, THRESHOLDS, category_probabilities
from tasks.publishing.hub.matching import Kind
from tasks.publishing.hub.peaks import season_of, season_peaks
from tasks.publishing.hub.published import Published, Quantiles
from tasks.publishing.hub.rounds import Forecast
from tasks.publishing.hub.rules import Hub, Target
from tasks.publishing.hub.wording import Unanswered, listed
from warehouse.sql import Connection

Row = dict[str, Any]
# Enough for a proportion of 0.0001 to keep three digits.
_DECIMALS = 6


@dataclass(frozen=True)
class Answer:
    connection: Connection
    hub: Hub
    forecast: Forecast
    # The round.
    day: date

    def rows(self) -> list[Row]:
        """Raises Unanswered, with the reason, where there would be none."""
        match = self.forecast.match
        if match.kind is not Kind.WEEKS_AHEAD and not self._published.is_current:
            raise Unanswered("only the newest forecast has the nowcasts and peaks that it takes")
        makers = {Kind.WEEKS_AHEAD: self._weeks_ahead, Kind.RATE_CHANGE: self._rate_changes}
        if not (rows := list(makers.get(match.kind, self._peaks)())):
            raise Unanswered(f"no forecast of {match.source} is for its locations and weeks")
        return rows

    @property
    def _target(self) -> Target:
        return self.forecast.match.target

    @cached_property
    def _published(self) -> Published:
        return Published(self.connection, self.forecast)

    def _weeks_ahead(self) -> Iterator[Row]:
        for region, task, quantiles in self._weeks():
            yield from self._quantile_rows(region, task, quantiles)

    def _rate_changes(self) -> Iterator[Row]:
        before, people = self.day - timedelta(days=7), self._published.populations()
        weeks = self._published.weeks(before, before)
        for region, task, quantiles in self._weeks():
            if before in weeks[region] and people.get(region) and task["horizon"] in THRESHOLDS:
                chances = category_probabilities(
                    *quantiles, weeks[region][before], people[region], task["horizon"]
                )
                yield from self._pmf_rows(region, task, CATEGORIES, chances)

    def _peaks(self) -> Iterator[Row]:
        if self.forecast.model != "ensemble":
            raise Unanswered("only the ensemble has a peak")
        season = season_of(self.hub, self.day)
        for region, peak in season_peaks(self._published, season, self.day).items():
            if self.forecast.match.kind is Kind.PEAK_WEEK:
                yield from self._pmf_rows(region, {}, map(str, season), peak.chances)
            else:
                yield from self._quantile_rows(region, {}, Quantiles(peak.levels, peak.heights))

    def _weeks(self) -> Iterator[tuple[str, Row, Quantiles]]:
        """Each region's forecast weeks that the hub takes, with their task ids."""
        (first_end, first_horizon), ends = (
            self._target.first_week(self.day),
            self._target.allowed("target_end_date"),
        )
        for region, weeks in self._published.forecasts.items():
            for end, quantiles in weeks.items():
                later, odd_days = divmod((end - first_end).days, 7)
                if odd_days:
                    raise Unanswered(
                        f"its rounds fall on a {self.day:%A} and the weeks of {self.forecast.match.source} "
                        f"end on a {end:%A}. The file does not say which horizon such a week is"
                    )
                horizon = first_horizon + later
                if horizon in self._target.allowed("horizon") and (not ends or str(end) in ends):
                    yield region, {"horizon": horizon} | ({"target_end_date": end} if ends else {}), quantiles

    def _quantile_rows(self, region: str, task: Row, quantiles: Quantiles) -> Iterator[Row]:
        output = self._target.task.output_type["quantile"]
        values = self.forecast.match.factors.get(region, 1) * quantiles.values
        low, high = output.value.minimum, output.value.maximum
        values = np.clip(values, -np.inf if low is None else low, np.inf if high is None else high)
        fitted = values.round().astype(int) if output.value.type == "integer" else values.round(_DECIMALS)
        by_level = dict(zip(quantiles.levels.round(6).tolist(), fitted.tolist(), strict=True))
        if absent := [level for level in output.output_type_id.required or () if level not in by_level]:
            raise Unanswered(f"it requires quantiles that we lack: {listed(absent)}")
        allowed = {
            level: value for level, value in by_level.items() if level in output.output_type_id.allowed
        }
        return self._rows(region, task, "quantile", allowed)

    def _pmf_rows(self, region: str, task: Row, ids: Iterable[str], chances: Floats) -> Iterator[Row]:
        rounded = chances.round(_DECIMALS)
        rounded[rounded.argmax()] += 1 - rounded.sum()
        return self._rows(
            region, task, "pmf", dict(zip(ids, np.abs(rounded).round(_DECIMALS).tolist(), strict=True))
        )

    def _rows(self, region: str, task: Row, output_type: str, values: Mapping[Any, float]) -> Iterator[Row]:
        target = self._target
        single = {name: ids.allowed[0] for name, ids in target.task.task_ids.items() if len(ids.allowed) == 1}
        placed = {target.date_column: self.day, "location": self.forecast.match.locations[region]}
        for output_id, value in values.items():
            output = {"output_type": output_type, "output_type_id": output_id, "value": value}
            yield single | target.keys | placed | task | output
