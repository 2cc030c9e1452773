"""Which forecast stands for which of a hub's rounds, and when a round closes."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from tasks.ingest.publishers import publisher_of
from tasks.publishing.hub.matching import Match
from tasks.publishing.hub.rules import Hub
from tasks.publishing.hub.wording import listed
from tasks.publishing.hubverse import HINDCASTS
from warehouse.errors import GammawatchError
from warehouse.sql import Connection

_WEEK = timedelta(days=7)
# `tasks.json` gives a day and no hour. The CDC's rounds close at 23:00 in New York, which is this much later.
_AFTER_UTC_MIDNIGHT = timedelta(hours=4)
_KEPT = f"""
SELECT DISTINCT forecast_date, forecast_date IN ({HINDCASTS}) AS hindcast FROM forecasts
WHERE source = $source AND measure = $measure AND model = $model AND value IS NOT NULL
ORDER BY hindcast, forecast_date DESC
"""


@dataclass(frozen=True)
class Forecast:
    """What one model said on the day `made`, as the answer to a target."""

    match: Match
    model: str
    made: date
    is_hindcast: bool

    def age_in(self, day: date) -> timedelta:
        """How long before the end of that round's first week it was made."""
        return self.match.target.first_week(day)[0] - self.made

    @property
    def round(self) -> date | None:
        """The one whose first week holds the forecast's date. A round never takes a later forecast."""
        return min(
            (day for day in self.match.target.rounds if timedelta(0) <= self.age_in(day) < _WEEK),
            default=None,
        )


def kept_forecasts(connection: Connection, match: Match, model: str) -> list[Forecast]:
    """The newest first, and all that were issued before any hindcast."""
    chosen = {"source": match.source, "measure": match.measure, "model": model}
    return [Forecast(match, model, *row) for row in connection.execute(_KEPT, chosen).fetchall()]


def main_forecast(hub: Hub, kept: Sequence[Forecast], day: date | None) -> tuple[Forecast, date]:
    """That for the round of `day`, or else for the round of the newest."""
    newest = max(forecast.made for forecast in kept)
    wanted = {day} if day else {forecast.round for forecast in kept if forecast.made == newest}
    for forecast in kept:
        if forecast.round and forecast.round in wanted:
            return forecast, forecast.round
    cause = f"no forecast is for a round of {day}" if day else f"it has no round for the forecast of {newest}"
    others = sorted({str(forecast.round) for forecast in kept if forecast.round}, reverse=True)
    hint = f"--reference-date takes {listed(others)}" if others else "`run --as-of` makes an earlier one"
    raise GammawatchError(f"{hub.path}: {cause}. {hint}.")


def further_forecast(kept: Sequence[Forecast], day: date) -> Forecast | None:
    """A further target's source may be published later than the main one, so it may be a week behind."""
    usable = [forecast for forecast in kept if timedelta(0) <= forecast.age_in(day) < 2 * _WEEK]
    return min(usable, key=lambda forecast: forecast.round != day, default=None)


def deadline(match: Match, day: date, now: datetime) -> list[str]:
    """When the round closes, or that it has. `now` is in UTC."""
    if not (due := match.target.due):
        return []
    today, (opens, closes) = (now - _AFTER_UTC_MIDNIGHT).date(), due.of(day)
    if today < opens:
        return [f"This round opens on {opens:%A} {opens}, and closes on {closes:%A} {closes}."]
    if today <= closes:
        return [f"This round closes {'today,' if today == closes else 'on'} {closes:%A} {closes}."]
    said = f"This round has closed: it was due by {closes:%A} {closes}."
    if coming := min((each for each in match.target.rounds if due.of(each)[1] >= today), default=None):
        needed, closes = match.target.first_week(coming)[0] - _WEEK, due.of(coming)[1]
        said += f" The next is {coming}. It closes on {closes:%A} {closes}, and needs data up to {needed}."
    if (publisher := publisher_of(match.source)) and publisher.family == "nhsn":
        said += (
            " Only Wednesday's release is in time. It is read with "
            f"preliminary = true under [sources.{match.source}]."
        )
    return [said]
