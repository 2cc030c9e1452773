"""From the peak of a wave to that of a season, which may have had a higher week before the wave."""

from dataclasses import dataclass

import numpy as np

from models.common import Floats
from models.forecast.quantiles import chance_below


@dataclass(frozen=True)
class Peak:
    """`chances` has an entry for each week of the season, and `heights` the quantiles at `levels`."""

    chances: Floats
    levels: Floats
    heights: Floats

    def after(self, week: int, height: float, first_to_come: int) -> "Peak":
        """The higher of this peak and an earlier `week`, which no week before `first_to_come` has topped."""
        stands = float(chance_below(self.levels, self.heights, np.array([height]))[0])
        later = np.where(np.arange(len(self.chances)) >= first_to_come, self.chances, 0)
        chances = later * (1 - stands) / later.sum() if later.any() else later
        chances[week] += 1 - chances.sum()
        return Peak(chances, self.levels, np.maximum(self.heights, height))


def highest_of(weeks: np.ndarray, levels: Floats, forecasts: Floats, height: float, length: int) -> Peak:
    """The highest of some `weeks`, whose quantiles are the rows of `forecasts`, if they err together.

    Each week's share follows its chance of topping `height`. `length` is that of the season.
    """
    chances = np.zeros(length)
    chances[weeks] = [1 - chance_below(levels, values, np.array([height]))[0] for values in forecasts]
    return Peak(chances / (chances.sum() or 1), levels, forecasts.max(axis=0, initial=0))
