"""Δ from a day on which the infection rate is known to have changed."""

from dataclasses import dataclass

import numpy as np

from models.cleaning.windows import WEEK
from models.common import Floats, NotEnoughData
from models.hit.reconstruction import holders_behind

CANDIDATES = range(5, 15)
# Every candidate is judged on the same reports: those of three weeks or more after the switching day.
REPORT_DAYS = 21
LEAST_HOLDERS = 10


@dataclass(frozen=True)
class Step:
    """γ around the switching day under one Δ. `explained` is the share of its variance in the step."""

    delay: int
    rate_before: float
    rate_after: float
    explained: float


def candidates_around(delay: int) -> range:
    """From half of `delay` to one and a half times it, which for the paper's 10 is `CANDIDATES`."""
    return range(max(delay // 2, 1), max((3 * delay + 1) // 2, 3))


def rank_delays(daily: Floats, switching_day: int, candidates: range = CANDIDATES) -> list[Step]:
    """Estimate Δ from a day on which the infection rate changed abruptly, as in a lockdown.

    Parameters
    ----------
    daily
        New cases a day, oldest first, with no NaN.
    switching_day
        The last day of the old rate, as an index into `daily`.
    candidates
        The values of Δ to try, in days.

    Returns
    -------
    list[Step]
        One for each candidate. The first puts the cleanest step in γ right after `switching_day`.

    Raises
    ------
    NotEnoughData
        With under three weeks of counts after that day, or under ten holders in them.

    Examples
    --------
    >>> from models.hit.projection import continue_cases
    >>> rates = np.repeat([0.25, 0.1], [38, 30])  # Reports show a change after day 29 eight days later.
    >>> daily = continue_cases(np.full(8, 100.0), rates, delay=8)
    >>> rank_delays(daily, switching_day=29)[0].delay
    8
    """
    days = max(REPORT_DAYS, candidates[-1] + WEEK)
    end = switching_day + 1 + days
    if switching_day < 0 or end > len(daily):
        raise NotEnoughData(f"needs counts from that day to {days} days after it")
    return sorted((_step(daily[:end], delay, days) for delay in candidates), key=lambda step: -step.explained)


def _step(daily: Floats, delay: int, days: int) -> Step:
    holders = holders_behind(daily, delay)[-days:]
    if holders.min() < LEAST_HOLDERS:
        raise NotEnoughData(f"fewer than {LEAST_HOLDERS} virus holders around that day")
    rates = daily[-days:] / holders
    # Noise grows with the rate; the square root evens it out and allows days without a case.
    roots = np.sqrt(rates)
    share = delay / days
    in_step = share * (1 - share) * (roots[:delay].mean() - roots[delay:].mean()) ** 2
    explained = float(in_step / (roots.var() + 1e-12))
    return Step(delay, float(rates[:delay].mean()), float(rates[delay:].mean()), explained)
