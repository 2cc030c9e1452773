"""Zeros that can be believed on the day they come, without waiting for the next cases."""

import numpy as np

from models._periods import weeks_apart
from models.cleaning.published import Published
from models.cleaning.reports import Reports
from models.cleaning.windows import WEEK, Flags, lagged, trailing_sum

# Zeros are believed for this long after the last case.
LONGEST_QUIET = 8 * WEEK
# A series is sporadic if it had fewer cases than this in these days, which end before a cluster can begin.
SPORADIC_CASES, SPORADIC_DAYS, CLUSTER_DAYS = 28, 8 * WEEK, 10
LEAST_WATCHED = 4 * WEEK
# Fewer zeros in a row may be a weekend.
LEAST_ZEROS = 3


def believed_zeros(series: Published, reports: Reports) -> Flags:
    """The stated zeros of a series that is used to having no cases, from the end of a weekend or week on."""
    days = np.arange(len(series.counts))
    if series.is_rate or not len(reports.days):
        return days < 0
    zero = series.stated & (series.counts == 0) & ~series.excluded & ~series.waiting
    cases = trailing_sum(np.abs(series.counts), SPORADIC_DAYS)
    watched = days >= np.argmax(series.stated) + LEAST_WATCHED
    sporadic = lagged(
        watched & (cases < SPORADIC_CASES) & (trailing_sum(zero, SPORADIC_DAYS) > 0), CLUSTER_DAYS
    )
    report = np.maximum(np.searchsorted(reports.days, days, side="right") - 1, 0)
    age = days - reports.days[report]
    weekly = reports.weekly | weeks_apart(np.diff(reports.days, prepend=-1))
    due = np.where(weekly[report], weeks_apart(age), age >= LEAST_ZEROS)
    return zero & sporadic[reports.days[report]] & due & (age > 0) & (age <= LONGEST_QUIET)
