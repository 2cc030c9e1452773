"""When an alert is open. Each function gives a flag a day, from that day's signal and earlier ones."""

import numpy as np

from models.cleaning.windows import WEEK, Flags, lagged, latest, trailing_sum
from models.common import Floats
from models.signal.estimate import Signal

# The chance of growth at which an alert opens.
OPENING_PROBABILITY = {"low": 0.8, "normal": 0.67, "high": 0.55}
WEEKLY_OPENING_PROBABILITY = {"low": 0.75, "normal": 0.6, "high": 0.5}
# It closes under the first once Γ is back at the threshold, and under the second whatever Γ is.
FADED, GONE = 0.4, 0.2


def by_evidence(signal: Signal, threshold: float, probability: float | Floats, least_week: float) -> Flags:
    opens = (signal.rate > threshold) & (signal.probability >= probability)
    opens &= signal.sound & (signal.week >= least_week)
    ended = ((signal.rate <= threshold) & (signal.probability < FADED)) | (signal.probability < GONE)
    # Small counts keep a fair chance of growth even when level, so two weeks without any also end it.
    ended |= trailing_sum(signal.rate > min(threshold, 1), 2 * WEEK) == 0
    # Two reports in a row must agree, since the last before a silence is often incomplete.
    reported = signal.basis == np.arange(len(ended))
    closes = (reported & ended & lagged(ended, 1)) | np.isnan(signal.rate)
    return latest(opens) > latest(closes)


def by_crossing(signal: Signal, threshold: float) -> Flags:
    return signal.rate > threshold
