"""When an alert is open. Each function gives a flag a day, from that day's signal and earlier ones."""

import numpy as np

from models.cleaning.windows import WEEK, Flags, lagged, latest, trailing_sum
from models.common import Floats
from models.signal.estimate import Signal, Trend

# The chance of growth at which an alert opens, on daily reports and on large weekly ones.
OPENING_PROBABILITY = {"low": 0.8, "normal": 0.67, "high": 0.55}
WEEKLY_OPENING_PROBABILITY = {"low": 0.7, "normal": 0.5, "high": 0.42}
# A small weekly count is easily overturned by late reports, so it needs this much more.
SMALL_WEEKS, FOR_SMALL_WEEKS = (50, 100, 200, 400), (0.3, 0.2, 0.08, 0)
SUREST = 0.85
# The size of a rate says nothing, so it is treated as a week of this many cases.
RATE_AS_WEEK = 200
# It closes under the first once Γ is back at the threshold, and under the second whatever Γ is.
FADED, GONE = 0.4, 0.2
# On weekly reports, which come too seldom to wait for Γ, one level serves for both.
WEEKLY_GONE = 0.3
# There is no all-clear while Γ is this many times the threshold.
STILL_HIGH = 1.3
# A weekly report under this share of the one before may be incomplete.
ABRUPT = 0.5


def opening_probability(signal: Signal, sensitivity: str) -> Floats:
    week = RATE_AS_WEEK if signal.counts and signal.counts.is_rate else signal.week
    weekly = WEEKLY_OPENING_PROBABILITY[sensitivity] + np.interp(week, SMALL_WEEKS, FOR_SMALL_WEEKS)
    return np.where(signal.weekly, np.minimum(weekly, SUREST), OPENING_PROBABILITY[sensitivity])


def by_evidence(signal: Signal, threshold: float, probability: float | Floats, least_week: float) -> Flags:
    opens = (signal.total_rate > threshold) & (signal.probability >= probability)
    opens &= signal.corroborated & (signal.week >= least_week)
    gone = np.select([signal.weekly, signal.total_rate <= threshold], [WEEKLY_GONE, FADED], GONE)
    ended = signal.probability < gone
    # Small counts keep a fair chance of growth even when level, so two weeks without any also end it.
    ended |= trailing_sum(signal.total_rate > min(threshold, 1), 2 * WEEK) == 0
    # Two reports in a row must agree, since the last before a silence is often incomplete. A weekly one
    # that fell no faster than epidemics do is believed at once.
    ended &= lagged(ended, 1) | (signal.weekly & (signal.week >= ABRUPT * signal.week_before))
    # An all-clear must not stand beside numbers that speak of growth.
    ended &= (
        (signal.total_rate <= STILL_HIGH * threshold)
        & (signal.trend > Trend.LIKELY_GROWING)
        & ~signal.interrupted
    )
    reported = signal.basis == np.arange(len(ended))
    return latest(opens) > latest((reported & ended) | np.isnan(signal.total_rate))


def by_crossing(signal: Signal, threshold: float) -> Flags:
    return signal.total_rate > threshold
