"""Simulated weekly seasons, as panels and as a source's series."""

import numpy as np

from models.forecast.weekly.panel import Panel
from tests.support.series import observed

YEAR = 365.25


def season_counts(last_day, weeks=170, regions=8, size=1000, peak="2020-01-25", seed=0):
    """`[region, week]`: a wave each year at the time of `peak`, thirty times the quiet level."""
    random = np.random.default_rng(seed)
    days = np.datetime64(last_day) - 7 * np.arange(weeks)[::-1]
    since = (days - np.datetime64(peak)).astype(float) + random.normal(0, 5, (regions, 1))
    from_peak = (since + YEAR / 2) % YEAR - YEAR / 2
    expected = size * (1 / 30 + np.exp(-((from_peak / 35) ** 2) / 2))
    return random.poisson(expected * random.lognormal(0, 0.05, expected.shape)).astype(float)


def panel_of(values, last_day="2025-01-04", disease="influenza", is_rate=False):
    values = np.atleast_2d(np.asarray(values, float))
    return Panel(values, np.datetime64(last_day), np.ones(len(values), bool), disease, is_rate)


def weekly_source(values, last_day, unit="admissions", disease="influenza", **fields):
    """Regions R0, R1, ... with a row a week and no totals."""
    series = []
    for index, weeks in enumerate(np.atleast_2d(values)):
        days = np.full(7 * len(weeks), np.nan)
        days[6::7] = weeks
        own = {"start": np.datetime64(last_day) - len(days) + 1, "total_cases": np.full(len(days), np.nan)}
        series.append(observed(days, region=f"R{index}", unit=unit, disease=disease, **own, **fields))
    return series
