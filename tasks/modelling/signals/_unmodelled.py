"""The signals of a series that is stored and drawn, but to which Γ does not apply."""

import numpy as np

from models._periods import Period, present_period
from models.cleaning.windows import latest, trailing_sum
from tasks.modelling.series import Observed
from tasks.options import ModelOptions
from warehouse.arrow import Rows
from warehouse.tables.signals import TRENDS


def unmodelled_signals(observed: Observed, options: ModelOptions) -> Rows:
    """They say when it last reported, and why there is no more to say."""
    counts = observed.new_deaths if observed.unit == "deaths" else observed.new_cases
    is_known = ~np.isnan(counts)
    reported, rows = latest(is_known), np.flatnonzero(is_known)
    if observed.is_monthly:
        week = np.full(len(counts), np.nan)
    elif present_period(rows + observed.start.astype(np.int64), rows[:0]) is Period.WEEK:
        week = np.where(trailing_sum(is_known, 7) == 1, counts, np.nan)
    else:
        week = np.where(trailing_sum(is_known, 7) == 7, trailing_sum(np.nan_to_num(counts), 7), np.nan)
    week = np.where((reported >= 0) & (week[reported] >= 0), week[reported], np.nan)
    return {
        "date": observed.dates,
        "trend": TRENDS[-1],
        "reason": observed.why_not_modelled,
        "weekly_cases": week,
        "weekly_per_100k": week * 100_000 / (observed.population or np.nan),
        "threshold": options.threshold,
        "last_report": np.where(reported >= 0, observed.start + reported, np.datetime64("NaT", "D")),
        "alert_active": False,
        "nowcast": False,
    }
