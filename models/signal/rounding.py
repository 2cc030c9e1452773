"""A small rate that is published to few decimals moves in steps that look like growth."""

import numpy as np

from models.common import Floats

MOST_DECIMALS = 6


def rounding_step(rates: Floats) -> Floats:
    """By day, the last decimal place of the rates published so far, such as 0.01. NaN is no report.

    It is 0 for rates that are not rounded, and until two that differ have shown how they are.
    """
    rates = np.where(rates > 0, rates, np.nan)
    step = np.zeros(len(rates))
    for decimals in range(MOST_DECIMALS, -1, -1):
        finer = np.abs(rates - rates.round(decimals)) > 1e-7 * rates
        step[~np.logical_or.accumulate(finer)] = 10.0**-decimals
    return np.where(np.fmax.accumulate(rates) > np.fmin.accumulate(rates), step, 0)
