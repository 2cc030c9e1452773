"""How high a region stands against its past seasons."""

import numpy as np
from numpy.typing import NDArray

from models.cleaning.windows import lagged, latest
from models.signal.estimate import Signal
from models.signal.level import Bands, bands
from models.signal.level_changes import first_reached
from tasks._wording import number, subject, verb, with_unit
from tasks.modelling.nowcast.rows import is_nowcast
from tasks.modelling.series import Observed
from tasks.options import ModelOptions
from tasks.options.diseases import standard_disease
from warehouse.arrow import Rows
from warehouse.tables.signals import LEVELS, NOTED_LEVELS

# Measures against COVID-19 suppressed these diseases in the winters between these days: 2020-21 and
# 2021-22 in the north, 2020 and 2021 in the south.
_PANDEMIC = np.array(["2020-04-01", "2022-04-01"], dtype="datetime64[D]")
_SUPPRESSED = {"influenza", "rsv", "ili", "ari"}
# The level can rise on that day though the count has not.
_NEW_SEASON = " A new season's thresholds apply from this day."


def levels_of(
    observed: Observed, signal: Signal, options: ModelOptions
) -> tuple[NDArray[np.object_], dict[str, Rows]]:
    """Each day's level, and the rows of the tables about levels."""
    seasons = _bands(observed, signal)
    if given := _given_thresholds(observed, options):
        seasons = Bands(np.array([_first_season(observed, seasons)]), np.array([0]), np.array([given]))
    levels = np.array([*LEVELS, None], dtype=object)[seasons.level(signal.week)]
    return levels, {
        "level_bands": {
            "first_date": observed.start + seasons.first_days,
            "seasons": [None] if given else seasons.seasons,
            **{
                name.replace(" ", "_"): edges for name, edges in zip(LEVELS[1:], seasons.edges.T, strict=True)
            },
        },
        "level_changes": _change_rows(observed, signal, seasons, levels),
    }


def _change_rows(observed: Observed, signal: Signal, seasons: Bands, levels: NDArray[np.object_]) -> Rows:
    edges = seasons.by_day(len(levels))
    changes = first_reached(signal.week, edges[:, -len(NOTED_LEVELS) :])
    last_known = lagged(latest(~np.isnan(signal.week + edges[:, 0])), 1, -1)[changes.days]
    previous = np.append(levels, np.array([None]))[last_known]
    return {
        "date": observed.start + changes.days,
        "level": levels[changes.days],
        "previous_level": previous,
        "weekly_cases": signal.week[changes.days],
        "wave_start": observed.start + changes.wave_starts,
        "message": [
            _message(observed, signal, day, levels[day], before, edges[day, LEVELS.index(levels[day]) - 1])
            + (_NEW_SEASON if day and day in seasons.first_days else "")
            for day, before in zip(changes.days, previous, strict=True)
        ],
    }


def _message(
    observed: Observed, signal: Signal, day: int, level: str, previous: str | None, threshold: float
) -> str:
    unit, week = observed.unit, signal.week[day]

    rose = previous and LEVELS.index(previous) < LEVELS.index(level)
    news = f"{subject(observed.disease, unit)} {verb(unit)} now at a {level} level"
    amount = with_unit(number(week, unit), unit)
    nowcast = " (a nowcast)" if is_nowcast(observed)[signal.basis[day]] else ""
    return (
        f"{observed.name}, {observed.start + day}: {news}{f', up from {previous}' if rose else ''}. "
        f"The last 7 days had {amount}{nowcast}, and {level} begins at {number(threshold, unit)}."
    )


def _given_thresholds(observed: Observed, options: ModelOptions) -> tuple[float, ...]:
    by_region = {key.casefold(): edges for key, edges in options.level_thresholds_by_region.items()}
    own = by_region.get(observed.region.casefold()) or by_region.get(observed.name.casefold())
    return own or options.level_thresholds


def _first_season(observed: Observed, seasons: Bands) -> int:
    """The day on which the series' first season began, since `level_bands` also tells when seasons turn."""
    turn = observed.start + seasons.first_days[-1] if len(seasons.first_days) else np.datetime64("2000-08-01")
    month = observed.start.astype("datetime64[M]")
    month -= (month - turn.astype("datetime64[M]")).astype(int) % 12
    return int((month.astype("datetime64[D]") - observed.start).astype(int))


def _bands(observed: Observed, signal: Signal) -> Bands:
    """Seasons turn on 1 August, or on 1 February where that is the quieter time."""
    assert signal.counts
    months = np.arange(*observed.dates[[0, -1]].astype("datetime64[M]") + np.array([1, 1]))
    turns = months[months.astype(int) % 6 == 1].astype("datetime64[D]")
    pandemic = range(*(_PANDEMIC - observed.start).astype(int))
    left_out = pandemic if standard_disease(observed.disease) in _SUPPRESSED else range(0)
    return bands(signal.counts, (turns - observed.start).astype(int), left_out)
