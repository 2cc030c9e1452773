"""Simulated epidemics as a weekly source reports them."""

import numpy as np

from tests.support.series import observed


def weekly(daily, seed=None, **fields):
    """Each week's sum on its last day and no row between; Poisson counts if there is a seed."""
    sums = np.reshape(daily[: len(daily) // 7 * 7], (-1, 7)).sum(axis=1)
    cases = np.full(7 * len(sums), np.nan)
    cases[6::7] = sums if seed is None else np.random.default_rng(seed).poisson(sums)
    return observed(cases, start="2022-08-01", **fields)


def sir_season(alpha, reproduction, k, removal_days=7, days=364):
    """Expected new cases. `reproduction` holds when a thousandth of K is infected, two months in or so."""
    rate, cases, active, total = 1 / removal_days, [], k / 1e5, 0.0
    k_beta = reproduction * rate * (k / 1000) ** (1 - alpha)
    for _ in range(days):
        cases.append(k_beta * active**alpha * (1 - total / k) + k / 1e6)
        active, total = (active + cases[-1]) / (1 + rate), total + cases[-1]
    return np.array(cases)
