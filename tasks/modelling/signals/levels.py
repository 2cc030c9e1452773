"""How high a region stands against its past seasons."""

import numpy as np
from numpy.typing import NDArray

from models.cleaning.windows import lagged, latest
from models.signal.estimate import Signal
from models.signal.level import Bands, bands
from models.signal.level_changes import first_reached
from tasks.modelling.nowcast.rows import is_nowcast
from tasks.modelling.series import Observed
from tasks.modelling.signals.words import subject, verb
from tasks.options import ModelOptions
from warehouse.arrow import Rows
from warehouse.tables.signals import LEVELS, NOTED_LEVELS


def levels_of(
    observed: Observed, signal: Signal, options: ModelOptions
) -> tuple[NDArray[np.object_], dict[str, Rows]]:
    """Each day's level, and the rows of the tables about levels."""
    seasons = _bands(observed, signal)
    levels = np.array([*LEVELS, None], dtype=object)[seasons.level(signal.week)]
    return levels, {
        "level_bands": {
            "first_date": observed.start + seasons.first_days,
            "seasons": seasons.seasons,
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
            for day, before in zip(changes.days, previous, strict=True)
        ],
    }


def _message(
    observed: Observed, signal: Signal, day: int, level: str, previous: str | None, threshold: float
) -> str:
    unit, week = observed.unit, signal.week[day]

    def number(value: float) -> str:
        return f"{value:.3g}" if unit == "rate" and value < 100 else f"{value:,.0f}"

    rose = previous and LEVELS.index(previous) < LEVELS.index(level)
    news = f"{subject(observed.disease, unit)} {verb(unit)} now at a {level} level"
    amount = f"a rate of {number(week)}" if unit == "rate" else f"{number(week)} {unit}"
    nowcast = " (a nowcast)" if is_nowcast(observed)[signal.basis[day]] else ""
    return (
        f"{observed.name}, {observed.start + day}: {news}{f', up from {previous}' if rose else ''}. "
        f"The last 7 days had {amount}{nowcast}, and {level} begins at {number(threshold)}."
    )


def _bands(observed: Observed, signal: Signal) -> Bands:
    """Seasons turn on 1 August, or on 1 February where that is the quieter time."""
    assert signal.counts
    months = np.arange(*observed.dates[[0, -1]].astype("datetime64[M]") + np.array([1, 1]))
    turns = months[months.astype(int) % 6 == 1].astype("datetime64[D]")
    return bands(signal.counts, (turns - observed.start).astype(int))
