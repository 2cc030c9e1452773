"""The nowcast that follows from the setting `incomplete_days` alone."""

from datetime import date

import numpy as np

from models.nowcast.continuing import continued, outgrown
from tasks.modelling.nowcast.rows import newest_days, with_nowcast
from tasks.modelling.series import Observed


def assumed(observed: Observed, last_date: date, incomplete_days: int) -> Observed:
    first = max(int(newest_days(observed, last_date, incomplete_days)[0]), 0)
    days = np.arange(first, len(observed.new_cases))
    counts = np.r_[[observed.new_cases[first:]], continued(observed.new_cases, first)]
    # Zeros that continue zeros are the days between the reports of a weekly series.
    incomplete = counts[1] > 0
    is_guess = ~outgrown(observed.new_cases, first, counted=observed.unit != "rate")
    return with_nowcast(observed, days[incomplete], counts[:, incomplete], "setting", is_guess[incomplete])
