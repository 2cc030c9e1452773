"""How high a region stands against its past seasons."""

import numpy as np
from numpy.typing import NDArray

from models.signal.estimate import Signal
from models.signal.level import Bands, bands
from tasks.modelling.series import Observed
from tasks.options import ModelOptions
from warehouse.arrow import Rows
from warehouse.tables.signals import LEVELS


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
    }


def _bands(observed: Observed, signal: Signal) -> Bands:
    """Seasons turn on 1 August, or on 1 February where that is the quieter time."""
    assert signal.counts
    months = np.arange(*observed.dates[[0, -1]].astype("datetime64[M]") + np.array([1, 1]))
    turns = months[months.astype(int) % 6 == 1].astype("datetime64[D]")
    return bands(signal.counts, (turns - observed.start).astype(int))
