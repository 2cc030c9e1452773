"""Section 8: the SIR equations solved onwards, with the susceptible population on its fading trend."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d

from models.cleaning.windows import WEEK
from models.common import Floats
from models.isps.fit import Fit
from models.isps.implied import GrowthLine, Implied
from models.isps.training import SMALLEST_WAVE

DISCOUNT = 0.025
EVERYONE = 1e10
PEAK_DAYS = 3 * WEEK


@dataclass(frozen=True)
class Scenario:
    """Index 0 is the day after the last count."""

    new_cases: Floats
    path: Implied


def scenario(
    implied: Implied,
    fit: Fit,
    trend: GrowthLine,
    days: int,
    discount: float = DISCOUNT,
    population: float = EVERYONE,
) -> Scenario:
    """DLK follows `trend`, less `discount` a day and never negative; K stops growing at `population`."""
    ahead = np.arange(days + 1)
    growth = np.maximum(trend.growth + trend.slope * ahead, 0) * np.exp(-discount * ahead)
    room = max(np.log(population / implied.susceptible[-1]), 0)
    log_rise = np.minimum(np.concatenate([[0], np.cumsum(growth)]), room)
    susceptible = implied.susceptible[-1] * np.exp(log_rise)
    new_cases, active = solve_sir(implied.affected[-1], implied.infected[-1], susceptible[:days], fit)
    affected, growth = implied.affected[-1] + np.cumsum(new_cases), np.diff(log_rise)[1:]
    return Scenario(new_cases, Implied(affected, active, susceptible[1:-1], growth, affected * growth))


def solve_sir(affected: float, active: float, susceptible: Floats, fit: Fit) -> tuple[Floats, Floats]:
    """(1) and (2) in daily steps: new cases and infected on the day after each day of `susceptible`."""
    affected, active, beta = float(affected), float(active), fit.beta
    new_cases, infected = [], []
    for k in susceptible.tolist():
        new = min(beta * active**fit.alpha, 1.0) * max(k - affected, 0.0)
        affected, active = affected + new, (active + new) / (1 + fit.removal_rate)
        new_cases.append(new)
        infected.append(active)
    return np.array(new_cases), np.array(infected)


def peaks(active: Floats) -> NDArray[np.intp]:
    """The days with more infected than any in three weeks on either side, and a week or more to follow."""
    padded = np.concatenate([[0], active, np.zeros(PEAK_DAYS)])
    highest = maximum_filter1d(padded, PEAK_DAYS, mode="constant", origin=(PEAK_DAYS - 1) // 2)
    before, after = highest[: len(active)], highest[PEAK_DAYS + 1 :]
    # The margin keeps rounding on a plateau from making peaks.
    is_peak = (active > before * (1 + 1e-9)) & (active >= after) & (active >= SMALLEST_WAVE)
    return np.flatnonzero(is_peak[:-WEEK])
