"""Summaries of `values[region, week]` up to each week. NaN is unknown, and is passed over."""

import numpy as np
from scipy.ndimage import maximum_filter1d

from models.common import Floats


def fading_mean(values: Floats, half_life: float, prior: float = 0.0, prior_weeks: float = 0.0) -> Floats:
    """Weights halve with age. `prior` counts as `prior_weeks` weeks that never fade."""
    weeks = np.arange(values.shape[1])
    weights = np.triu(0.5 ** (np.abs(weeks - weeks[:, None]) / half_life))
    total, weight = np.nan_to_num(values) @ weights, np.isfinite(values) @ weights + prior_weeks
    return (total + prior * prior_weeks) / np.where(weight > 0, weight, np.nan)


def highest(values: Floats, weeks: int) -> Floats:
    """The largest of the last `weeks` values."""
    known = np.where(np.isnan(values), -np.inf, values)
    top = maximum_filter1d(known, weeks, axis=1, mode="constant", cval=-np.inf, origin=(weeks - 1) // 2)
    return np.where(np.isfinite(top), top, np.nan)


def pool_mean(values: Floats, votes: Floats, prior_votes: float = 0.5) -> Floats:
    """`[1, week]`: the mean over regions. `prior_votes` for 0 keep a small pool from being all noise."""
    votes = votes * np.isfinite(values)
    return ((np.nan_to_num(values) * votes).sum(axis=0) / (votes.sum(axis=0) + prior_votes))[None]
