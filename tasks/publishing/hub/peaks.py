"""The peak of a hub's season in each region, from the published peak of its wave."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from datetime import date, timedelta

import numpy as np

from models.forecast.season_peak import Peak, highest_of
from tasks.publishing.hub.matching import Kind, kind_of
from tasks.publishing.hub.published import Published, Quantiles, Wave
from tasks.publishing.hub.rules import Hub, dates_among
from tasks.publishing.hub.wording import Unanswered

# A hub's file keeps the rounds of past seasons, but lists the weeks of the present one only.
_ROUNDS_BEFORE, _ROUNDS_AFTER = timedelta(weeks=8), timedelta(weeks=4)


def season_of(hub: Hub, day: date) -> list[date]:
    """The weeks among which the hub asks for the peak, in the round of `day`."""
    for target in hub.of_round(day):
        if kind_of(target) is Kind.PEAK_WEEK:
            weeks = sorted(dates_among(target.output_ids("pmf")))
            if weeks[0] - _ROUNDS_BEFORE <= day <= weeks[-1] + _ROUNDS_AFTER:
                return weeks
    raise Unanswered("the file does not list the weeks of this round's season")


def season_peaks(published: Published, season: Sequence[date], day: date) -> dict[str, Peak]:
    """Between waves a region has one only from the middle of the season. Before that, its peak is to come."""
    waves, reported = published.waves(), published.weeks(season[0], season[-1])
    peaks = {}
    for region, ahead in published.forecasts.items():
        if any((end - season[0]).days % 7 for end in ahead):
            raise Unanswered(f"its weeks end on a {season[0]:%A}, and those of the forecasts do not")
        weeks, wave = (
            {end: value for end, value in reported[region].items() if end in season},
            waves.get(region),
        )
        if wave and (peak := _of_wave(wave, weeks, season)):
            peaks[region] = peak
        elif weeks and day >= season[len(season) // 2]:
            peaks[region] = _between_waves(ahead, weeks, season)
    if not peaks:
        raise Unanswered("no wave is under way")
    return peaks


def _of_wave(wave: Wave, weeks: Mapping[date, float], season: Sequence[date]) -> Peak | None:
    """None for a wave that most likely peaks outside the season. The nearest week takes any lesser chance."""
    if sum(chance for end, chance in wave.chances.items() if season[0] <= end <= season[-1]) < 0.5:
        return None
    positions = [min(bisect_left(season, end), len(season) - 1) for end in wave.chances]
    chances = np.bincount(positions, list(wave.chances.values()), len(season))
    peak = Peak(chances / chances.sum(), *wave.height)
    earlier = {end: value for end, value in weeks.items() if end < wave.start}
    top = max(earlier, key=earlier.__getitem__, default=None)
    if top is None or earlier[top] <= wave.highest:
        return peak
    return peak.after(season.index(top), earlier[top], season.index(max(weeks)) + 1)


def _between_waves(
    ahead: Mapping[date, Quantiles], weeks: Mapping[date, float], season: Sequence[date]
) -> Peak:
    """The highest week so far, unless one of the forecast weeks tops it."""
    top, levels = max(weeks, key=weeks.__getitem__), next(iter(ahead.values())).levels
    coming = [end for end in ahead if end in season]
    positions = np.array([season.index(end) for end in coming], int)
    values = np.array([ahead[end].values for end in coming]).reshape(len(coming), len(levels))
    peak = highest_of(positions, levels, values, weeks[top], len(season))
    return peak.after(season.index(top), weeks[top], season.index(max(weeks)) + 1)
