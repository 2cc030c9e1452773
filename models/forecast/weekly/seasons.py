"""What the same weeks of earlier years, and the calendar, say of the weeks to come."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import convolve1d

from models.cleaning.windows import lagged
from models.common import Floats
from models.forecast.weekly.course import Course
from models.forecast.weekly.panel import Panel
from models.forecast.weekly.windows import fading_mean, pool_mean

YEAR = 365.25 / 7
# Each year further back counts for this much of the one after it.
YEAR_FADING = 0.8
MOST_YEARS = 10
# A change in who reports, or a lockdown, is one year's alone. So one year's weekly growth counts as no
# further than this from the other years'.
LEEWAY, POOL_LEEWAY = 0.3, 0.15
# How far beyond the last week the earlier years are read.
WEEKS_AHEAD = 16
# Seasons come early or late, so their shape is a mean over the weeks around.
AROUND = np.array([1, 2, 3, 4, 3, 2, 1]) / 16


@dataclass(frozen=True)
class Seasons:
    """Arrays `[region, week]`, or `[1, week]` for the pool, that run `WEEKS_AHEAD` past the panel.

    A `path` is the running sum of the mean growth in the same weeks of earlier years, so only its
    differences mean anything. Its `shape` is smooth, and the rest is holidays and noise.
    """

    path: Floats
    shape: Floats
    pool_path: Floats
    pool_shape: Floats
    level: Floats
    years: Floats
    skill: Floats
    pool_skill: Floats
    winter: Floats
    """Positive if the region has been high around January, negative if around July."""


def seasons_of(panel: Panel, course: Course) -> Seasons:
    level, weeks = panel.bridged, panel.values.shape[1]
    growth = np.clip(level - lagged(level, 1, np.nan), -1.5, 1.5)
    usual, years = _earlier_years(growth, LEEWAY)
    pool_growth = np.where(course.votes.any(axis=0), pool_mean(growth, course.votes, 0.01), np.nan)
    path, pool_path = (
        np.nancumsum(one, axis=1) for one in (usual, _earlier_years(pool_growth, POOL_LEEWAY)[0])
    )
    shape, pool_shape = (convolve1d(one, AROUND, axis=1, mode="nearest") for one in (path, pool_path))

    change, foretold = (np.tanh(one - lagged(one, 4, np.nan)) for one in (level, shape[:, :weeks]))
    foretold = np.where(years[:, :weeks] > 0, foretold, np.nan)
    skill = fading_mean(change * foretold, 52, 0, 8) / fading_mean((change**2 + foretold**2) / 2, 52, 0.1, 8)
    swing = (level - fading_mean(level, 52)) * np.cos(year_angle(panel.days(np.arange(weeks))))
    winter = fading_mean(swing, 156, 0, 26)
    winter = winter + 0.5 * pool_mean(winter, course.votes)
    pool_skill = pool_mean(skill, course.votes)
    return Seasons(
        path, shape, pool_path, pool_shape, _earlier_years(level)[0], years, skill, pool_skill, winter
    )


def year_angle(days: NDArray[np.datetime64]) -> Floats:
    """0 in late January, when the northern winter's diseases are at their usual height."""
    return 2 * np.pi * (days - np.datetime64("2001-01-25")).astype(float) / 365.25


def _earlier_years(values: Floats, leeway: float = np.inf) -> tuple[Floats, Floats]:
    """The mean of the values whole years before each week, and the sum of those years' weights.

    Of three years or more, none counts as further than `leeway` from their median.
    """
    padded = np.pad(values, ((0, 0), (0, WEEKS_AHEAD)), constant_values=np.nan)
    years = np.arange(1, min(MOST_YEARS, max(int(padded.shape[1] / YEAR), 1)) + 1)
    then, weights = (
        np.stack(one) for one in zip(*(_between(padded, ago * YEAR) for ago in years), strict=True)
    )
    known = np.count_nonzero(weights, axis=0, keepdims=True)
    ordered = np.sort(then, axis=0)
    median = sum(np.take_along_axis(ordered, middle, axis=0) for middle in ((known - 1) // 2, known // 2)) / 2
    then = np.where(known >= 3, np.clip(then, median - leeway, median + leeway), then)
    weights *= YEAR_FADING ** (years - 1)[:, None, None]
    weight = weights.sum(axis=0)
    return np.nansum(then * weights, axis=0) / np.where(weight > 0, weight, np.nan), weight


def _between(values: Floats, weeks: float) -> tuple[Floats, Floats]:
    """The values of `weeks` earlier, from the whole weeks on both sides, and how much of that is known."""
    whole, part = int(weeks), weeks % 1
    sides = np.stack([lagged(values, whole, np.nan), lagged(values, whole + 1, np.nan)])
    shares = np.array([1 - part, part])[:, None, None] * np.isfinite(sides)
    known = shares.sum(axis=0)
    return np.nansum(sides * shares, axis=0) / np.where(known > 0, known, np.nan), known
