"""The SIR β-equation on one wave alone. Index 0 is the wave's first day, and X counts from there."""

from contextlib import suppress

import numpy as np

from models.cleaning.windows import WEEK
from models.common import Caller, Floats, NotEnoughData, call_afresh
from models.growth.waves import smooth
from models.isps.fit import (
    LEAST_DAYS_WITH_CASES,
    Fit,
    accepted_line,
    below_limit,
    fit_period,
    regression_on,
    week_means,
)

# Training keeps to the days around the peak that reach this share of it. The quiet months between two seasons
# would outweigh them, and their few cases are mostly imported.
LOWEST_SHARE = 0.05
SHORTEST_TRAINING = 4 * WEEK


def fit_own_wave(
    counts: Floats, removal_rate: float, carried: float = 0.0, call: Caller = call_afresh
) -> Fit:
    """Fit α, β and K on one wave alone.

    Parameters
    ----------
    counts
        New cases a day from the wave's first day, with no NaN.
    removal_rate
        γ, the share of the infected who recover or die in a day.
    carried
        The people infected on the day before the wave. They infect, but are none of its cases.
    call
        Runs the costly fits; the pipeline passes one that reuses stored results.

    Returns
    -------
    Fit
        `k` is in reported cases of this wave, and `start` and `end` are indices into `counts`.

    Raises
    ------
    NotEnoughData
        With under 21 days, or if new cases do not follow a power of the number infected.

    Examples
    --------
    >>> from models.isps.scenario import solve_sir
    >>> true = Fit(0.8, 0, 1.0, 50_000, 0, 0, 1, 1 / 16, 0, 0)  # α = 0.8, Kβ = 1 and K = 50,000
    >>> daily, _ = solve_sir(0, 5, np.full(200, true.k), true)
    >>> fit = fit_own_wave(daily, removal_rate=1 / 16, carried=5)
    >>> round(fit.alpha, 1), round(fit.k, -3)
    (0.8, 50000.0)
    """
    if len(counts) < LEAST_DAYS_WITH_CASES:
        raise NotEnoughData(f"a wave's fit needs {LEAST_DAYS_WITH_CASES} days, and it has {len(counts)}")
    *numbers, start, end = call(_fit_packed, counts, removal_rate, carried).tolist()
    return Fit(*[*numbers, int(start), int(end)])


def _fit_packed(counts: Floats, removal_rate: float, carried: float) -> Floats:
    fit = fit_period(counts, removal_rate, *training_days(counts), carried, least_squares=True)
    return np.array(list(vars(fit).values()))


def shows_k(fit: Fit, counts: Floats) -> bool:
    return below_limit(fit.k, float(counts[: fit.end + 1].sum()))


def k_alone(counts: Floats, removal_rate: float, carried: float) -> Floats:
    """The K of `fit_own_wave`, without the cost of the rest; NaN if the counts show none."""
    if len(counts) >= LEAST_DAYS_WITH_CASES:
        with suppress(NotEnoughData):
            regression = regression_on(
                counts, removal_rate, *training_days(counts), carried, least_squares=True
            )
            k = regression.search()[0]
            accepted_line(regression, k)
            if below_limit(k, regression.totals[-1]):
                return np.array([k])
    return np.array([np.nan])


def training_days(counts: Floats) -> tuple[int, int]:
    """The first and the last: from the fastest growth to a week after the steepest fall.

    Under one K growth only slows between those, whereas a real wave gathers pace as it leaves the last.
    """
    levels = week_means(counts)
    peak = int(np.argmax(levels))
    low = np.flatnonzero(levels < LOWEST_SHARE * levels[peak])
    start, end = int(low[low < peak].max(initial=-1)) + 1, int(low[low > peak].min(initial=len(counts))) - 1
    growth = np.diff(np.log1p(smooth(counts)))
    if peak > start:
        start += int(np.argmax(growth[start:peak]))
    if end - peak > 2 * WEEK:
        end = peak + int(np.argmin(growth[peak:end])) + WEEK
    end = min(max(end, start + SHORTEST_TRAINING), len(counts) - 1)
    return max(min(start, end - SHORTEST_TRAINING), 0), end


def turn_day(counts: Floats) -> int:
    """The last day of the week after the highest one. It lies past the counts if that has not ended."""
    return int(np.argmax(np.convolve(counts, np.ones(WEEK), "valid"))) + 2 * WEEK - 1


def infected_before(daily: Floats, removal_rate: float) -> float:
    """Those infected before a series that opens in mid-wave, by the pace of its first two weeks."""
    first, second = daily[:WEEK].sum(), daily[WEEK : 2 * WEEK].sum()
    growth = max(float(np.log((second + 1) / (first + 1))) / WEEK, -removal_rate / 2)
    eve = first / WEEK * np.exp(-growth * (WEEK + 1) / 2)
    return float(eve / (1 + removal_rate - np.exp(-growth)))
