"""Levenberg-Marquardt for a dozen parameters with Gaussian priors and noise of unknown size.

A daily run makes thousands of these fits, and the overhead of a general solver would be most of each:
`python -m benchmarks.solvers` compares it with scipy's.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dgesv

from models.common import Floats

MAX_STEPS = 40
# In units of χ², where a change of 1 is one standard error.
TOLERANCE = 0.02
# No parameter moves further than this many prior standard deviations in a step, or in all.
STEP_LIMIT = 1.5
BOUND = 4.0


@dataclass(frozen=True)
class Noise:
    """The residuals are worth `count` independent ones, and their variance is at first `variance`."""

    count: float
    variance: float


@dataclass(frozen=True)
class Solution:
    """The most probable parameters, their covariance, and how far each is from its prior, in its spreads."""

    values: Floats
    covariance: Floats
    scores: Floats
    cost: float


def solve(
    residuals: Callable[[Floats], tuple[Floats, Floats]],
    start: Floats,
    centre: Floats,
    spread: Floats,
    noise: Noise,
) -> Solution:
    """Minimise n·log(sum of squares) + Σ((values − centre) / spread)². A spread of 0 fixes a parameter.

    `residuals(values)` gives the residuals and their derivatives, a row a parameter.
    """
    # The first guess at the variance weighs as much as two residuals.
    count, floor = noise.count + 2, 2 * noise.variance
    column, identity = spread[:, None], np.eye(len(spread))

    def state(scores: Floats) -> tuple[float, float, Floats, Floats]:
        errors, slopes = residuals(centre + spread * scores)
        share = noise.count / len(errors)
        squares = share * float(errors @ errors) + floor
        return count * math.log(squares) + float(scores @ scores), share * count / squares, errors, slopes

    scores = np.divide(start - centre, spread, out=np.zeros(len(spread)), where=spread > 0)
    scores = scores.clip(-BOUND, BOUND)
    cost, weight, errors, slopes = state(scores)
    damping, moved = 3.0, True
    for _ in range(MAX_STEPS):
        if moved:
            scaled = slopes * column
            curvature = weight * (scaled @ scaled.T) + identity
            gradient = weight * (scaled @ errors) + scores
        step = dgesv(curvature + damping * identity, gradient)[2]
        promised = float(step @ gradient)
        if promised < TOLERANCE:
            break
        step *= min(1.0, STEP_LIMIT / np.abs(step).max())
        trial = np.minimum(np.maximum(scores - step, -BOUND), BOUND)
        outcome = state(trial)
        gain = cost - outcome[0]
        if moved := gain > 0:
            scores, (cost, weight, errors, slopes) = trial, outcome
            if gain < TOLERANCE and damping < 1:
                break
        damping = damping / 4 if gain > promised / 3 else max(4 * damping, 2.0)
    return Solution(centre + spread * scores, np.linalg.inv(curvature) * column * spread, scores, cost)
