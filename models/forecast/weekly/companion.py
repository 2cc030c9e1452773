"""Shifting a forecast by a second series of the same place that moves a little earlier."""

import numpy as np

from models.common import Floats

# The two series are brought to one scale over this many weeks.
SHARED_WEEKS = 8
# For the three columns of `leads`; from `python -m benchmarks.forecasts.companion`.
WEIGHTS = np.array([0.28, 0.20, 0.40])
# The share of a forecast's error that is left then, by which its intervals are narrowed.
ERROR_LEFT = 0.91


def can_lead(own: Floats, companion: Floats) -> bool:
    """Both end on the same week. A companion's 0 is as likely an outage, or rounding, as a true one."""
    both = min(len(own), len(companion)) >= SHARED_WEEKS
    return bool(both and (companion[-4:] > 0).all() and np.isfinite(own[-4:]).all() and own[-4:].any())


def leads(own: Floats, companion: Floats, next_week: Floats) -> Floats:
    """`[region, 3]`: the companion's log growth less the series' own, over one week and over three; and its
    newest week's growth less that which is forecast for the `next_week`.

    `own` and `companion` are `[region, SHARED_WEEKS]`, oldest first. `own` is on the scale of counts.
    """
    shared = np.isfinite(own + companion)
    scale = np.sum(own, axis=1, where=shared) / np.sum(companion, axis=1, where=shared)
    # On the scale of the counts, the growth of a few cases is damped alike in both.
    theirs = np.log1p(companion * scale[:, None])
    gap, newest = theirs - np.log1p(own), np.clip(theirs[:, -1] - theirs[:, -2], -1, 1)
    return np.clip(
        np.stack([gap[:, -1] - gap[:, -2], gap[:, -1] - gap[:, -4], newest - next_week], axis=1), -1, 1
    )
