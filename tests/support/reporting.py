"""The ways in which publishers report an epidemic."""

from dataclasses import replace

import numpy as np
from hypothesis import strategies as st

from tasks.modelling.series import Correction
from tests.support.series import observed

CADENCES = ("daily", "weekend dip", "weekdays", "weekdays alone", "weekly", "weekly rows")
COUNT_FIELDS = ("total_cases", "total_deaths", "total_recovered", "new_cases", "new_deaths")


def reported(expected, cadence="daily", seed=None):
    """The published counts of these expected daily cases, with Poisson noise if there is a seed."""
    weekday = np.arange(len(expected)) % 7
    shape = {"weekend dip": [1.3, 1.2, 1.1, 1.1, 1, 0.7, 0.6], "weekdays alone": [1.4] * 5 + [0, 0]}
    expected = expected * np.array(shape.get(cadence, [1] * 7))[weekday]
    cases = np.round(expected) if seed is None else np.random.default_rng(seed).poisson(expected)
    reports = {"weekdays": weekday < 5, "weekly": weekday == 6, "weekly rows": weekday == 6}
    days = np.flatnonzero(reports.get(cadence, weekday >= 0))
    counts = np.full(len(cases), np.nan if cadence == "weekly rows" else 0.0)
    counts[days] = np.diff(np.cumsum(cases)[days], prepend=0)
    return counts


def correction(day, value, measure="cases", reason="typing error"):
    """A correction to day `day` of a series made by `observed`."""
    return Correction("test", "SIM", (np.datetime64("2020-03-01") + day).item(), measure, value, reason)


def first_days(series, days):
    return replace(series, **{name: getattr(series, name)[:days] for name in COUNT_FIELDS})


@st.composite
def untidy_regions(draw, corrections=True):
    """Waves under changing cadences, with gaps, backlogs, fragments and falling totals."""
    stretches, level = [], draw(st.sampled_from([0.3, 5, 100, 5000]))
    for _ in range(draw(st.integers(1, 3))):
        expected = level * np.exp(draw(st.floats(-0.1, 0.1)) * np.arange(draw(st.integers(1, 50))))
        stretches.append(reported(expected, draw(st.sampled_from(CADENCES)), draw(st.integers(0, 99))))
        level = expected[-1]
    counts = np.concatenate(stretches)
    days = st.integers(0, len(counts) - 1)
    factors = st.sampled_from([0, np.nan, -0.5, 0.03, 4, 30])
    for day, length, factor in draw(
        st.lists(st.tuples(days, st.sampled_from([1, 2, 20]), factors), max_size=4)
    ):
        counts[day : day + length] = np.round(counts[day : day + length] * factor)
    values = st.sampled_from([None, 0, 500])
    changed = draw(st.dictionaries(days, values, max_size=2)) if corrections else {}
    return observed(counts, counts // 50, corrections=tuple(correction(*each) for each in changed.items()))
