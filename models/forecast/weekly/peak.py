"""When and how high an open wave will peak, and the chance that it has."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit, ndtri

from models.common import Floats
from models.forecast.quantiles import QUANTILES
from models.forecast.weekly.evidence import Evidence
from models.forecast.weekly.network import Networks
from models.forecast.weekly.panel import Indices, Questions
from models.forecast.weekly.wave_tracking import WaveTracking

# The low end of the interval, the median and the high end.
PEAK_LEVELS = np.array([0.1, 0.5, 0.9])
_LOOK_AHEAD = 4
# Few seasons teach the networks, so they are too sure of a new one. Their log odds count for this much.
TRUST = 0.7
# Even a peak that has passed is revised, by about this share.
LEAST_REVISION = 0.05


@dataclass(frozen=True)
class Peaks:
    """One row a question. `week` holds columns of the panel and `height` values, at `PEAK_LEVELS`."""

    passed: Floats
    week: Indices
    height: Floats


def peak_predictors(
    evidence: Evidence, waves: WaveTracking, region: Indices, origin: Indices
) -> dict[str, Floats]:
    level = evidence.panel.level
    start, top = waves.start[region, origin], waves.top[region, origin]
    asked = Questions(region, origin, np.full(len(region), _LOOK_AHEAD), np.zeros_like(region))
    return evidence.predictors(asked) | {
        "under top": np.minimum(level[region, top] - level[region, origin], 3),
        "at top": (origin == top).astype(float),
        "since top": np.log1p(origin - top),
        "wave's age": np.log1p(origin - start),
        "wave's rise": np.log1p(np.maximum(level[region, top] - level[region, start], 0)),
    }


def forecast_peaks(
    evidence: Evidence,
    waves: WaveTracking,
    region: Indices,
    nowcast_sd: Floats,
    excess: Networks,
    wait: Networks,
    trust: float = TRUST,
) -> Peaks:
    """For regions whose wave is open in their newest week. `nowcast_sd` is that week's, on the log scale.

    `excess` gives the log ratio of the wave's highest week to come to its highest so far, which is
    negative if the peak has passed. `wait` gives the log of the weeks until then, if it has not.
    """
    panel = evidence.panel
    origin = panel.newest[region]
    top, predictors = waves.top[region, origin], peak_predictors(evidence, waves, region, origin)
    excesses, waits = excess.quantiles(predictors), wait.quantiles(predictors)
    passed = np.array([np.interp(0, one, QUANTILES) for one in excesses])
    levels = expit(logit(PEAK_LEVELS) / trust)

    beyond = (levels - passed[:, None]) / (1 - passed[:, None])
    weeks = np.exp([np.interp(at, QUANTILES, one) for at, one in zip(beyond, waits, strict=True)])
    week = np.where(beyond > 0, origin[:, None] + np.maximum(np.round(weeks), 1).astype(int), top[:, None])

    above = np.maximum([np.interp(levels, QUANTILES, one) for one in excesses], 0)
    revision = np.hypot(LEAST_REVISION, nowcast_sd / (1 + origin - top))[:, None] * ndtri(PEAK_LEVELS)
    above = above[:, 1:2] + np.sign(revision) * np.hypot(above - above[:, 1:2], revision)
    height = panel.values_at(panel.level[region, top, None] + above, region)
    return Peaks(expit(trust * logit(passed)), week, np.where(above, height, panel.values[region, top, None]))
