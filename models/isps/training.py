"""The training period of section 4, on the epidemic's own clock."""

from collections.abc import Iterator

import numpy as np

from models.cleaning.windows import WEEK
from models.common import Floats
from models.isps.infected import FIXED_REMOVAL_RATE, infected

LEAST_INFECTED = 5
# The paper's T₂ − T₁ and T₃ − T₁.
SHORTEST_DAYS, LONGEST_DAYS = 50, 130
# A wave is one in which the infected first reach such a number; the later ones stand in for a poor first.
WAVE_SIZES = (100, 1_000, 10_000, 100_000)
SMALLEST_WAVE = 20
# T₁ may leave out this share of the wave's cases at most.
MOST_LEFT_OUT = 0.05


def training_starts(
    daily: Floats, earliest: int = 0, removal_rate: float = FIXED_REMOVAL_RATE
) -> Iterator[int]:
    """Candidates for M₁, first wave first: the day from which at least five stay infected as it rises.

    The paper's T₁, `earliest`, delays a start unless the wave was well under way by then.
    """
    active = infected(daily, removal_rate)
    highest = active.max(initial=0)
    if highest < SMALLEST_WAVE:
        return
    for reached in sorted({int(np.argmax(active >= min(size, highest))) for size in WAVE_SIZES}):
        quiet = np.flatnonzero(active[:reached] < LEAST_INFECTED)
        start = max(int(quiet[-1]) + 1 if len(quiet) else 0, reached - SHORTEST_DAYS)
        wave = daily[start : start + LONGEST_DAYS]
        if earliest > start and wave[: earliest - start].sum() <= MOST_LEFT_OUT * wave.sum():
            start = earliest
        yield start


def training_end(active: Floats, start: int) -> int:
    """M₂: the end of the steepest fall of the infected or, if they never fall, their slowest growth.

    It lies `SHORTEST_DAYS` to `LONGEST_DAYS` after `start`; `active` must reach the first of these.
    Growth is taken over the week around each day, since a weekend would otherwise end every fall.
    """
    days = np.arange(start + SHORTEST_DAYS, min(start + LONGEST_DAYS, len(active) - 1) + 1)
    week_ends = np.minimum(days + WEEK // 2 + 1, len(active) - 1)
    growth = active[week_ends] / active[week_ends - WEEK]
    slowest = int(np.argmin(growth))
    rising = np.flatnonzero(growth[slowest:] >= 1)
    return int(days[slowest + rising[0]] if len(rising) else days[-1])
