"""When and how high an open wave will peak, and the chance that it has."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.special import expit, logit, ndtri

from models.common import Floats
from models.forecast.quantiles import MEDIAN, QUANTILES, UPPER_QUARTILE
from models.forecast.weekly.evidence import WINTER_DISEASES, Evidence
from models.forecast.weekly.network import Networks
from models.forecast.weekly.panel import Indices, Panel, Questions
from models.forecast.weekly.wave_tracking import LEAST_SHARE, WaveTracking

# The low end of the interval, the median and the high end.
PEAK_LEVELS = np.array([0.1, 0.5, 0.9])
_LOOK_AHEAD = 4
# Trained on few seasons, the networks are too sure of a new one. Their log odds count for this much.
TRUST = 0.7
# Even a peak that has passed is revised, by about this share.
LEAST_REVISION = 0.05
# A rising winter wave that is forecast to stay under its usual peak is moved this far towards that.
USUAL_WEIGHT = 0.5
# Its upper quantiles move further, by at most this factor.
_MOST_FANNING = 1.5
_STRETCHES = np.geomspace(1, 2, 8)
# A later peak counts as one in this week.
LONGEST_WAIT = 40
_NORMAL = ndtri(QUANTILES)


@dataclass(frozen=True)
class Peaks:
    """One row a question. `week` holds columns of the panel and `height` values, at `PEAK_LEVELS`."""

    passed: Floats
    week: Indices
    height: Floats
    later_weeks: Floats = field(default_factory=lambda: np.zeros((0, LONGEST_WAIT)))
    """The chance of a peak 1, 2, ... weeks after the newest. With `passed` these sum to 1."""
    height_quantiles: Floats = field(default_factory=lambda: np.zeros((0, len(QUANTILES))))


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
    ahead: Sequence[Floats] | None = None,
    growth_probability: Floats | None = None,
) -> Peaks:
    """For regions whose wave is open in their newest week. `nowcast_sd` is that week's, on the log scale.

    `excess` gives the log ratio of the wave's highest week to come to its highest so far, which is
    negative if the peak has passed. `wait` gives the log of the weeks until then, if it has not. `ahead`
    is each region's forecast `[week, quantile]` of the change on that scale, with which its peak will agree,
    as it will with the signal's `growth_probability`.
    """
    panel = evidence.panel
    origin = panel.newest[region]
    top, predictors = waves.top[region, origin], peak_predictors(evidence, waves, region, origin)
    excesses, waits = excess.quantiles(predictors), wait.quantiles(predictors)
    highest, each = panel.level[region, top], []
    for index, row in enumerate(region):
        change = np.empty((0, len(QUANTILES))) if ahead is None else ahead[index]
        forecast = panel.level[row, origin[index]] + change - highest[index]
        usual = _usual_level(panel, row, top[index]) - highest[index]
        revision = np.hypot(LEAST_REVISION, nowcast_sd[index] / (1 + origin[index] - top[index]))
        growth = 0 if growth_probability is None else growth_probability[index]
        passed = _passed(excesses[index], forecast, growth, trust)
        each.append(_peak(passed, excesses[index], waits[index], forecast, usual, revision, trust))
    by_week, above = map(np.array, zip(*each, strict=True))

    weeks = (by_week[..., None] < PEAK_LEVELS).sum(axis=1)
    heights = panel.values_at(highest[:, None] + above, region)
    heights = np.where(above, heights, panel.values[region, top, None])
    return Peaks(
        by_week[:, 0],
        np.where(weeks, origin[:, None] + weeks, top[:, None]),
        heights[:, np.searchsorted(QUANTILES, PEAK_LEVELS)],
        np.diff(by_week),
        heights,
    )


def earlier_peaks(values: Floats, week: int) -> tuple[list[int], list[float]]:
    """The peaks within half a year of `week` in earlier years: how many weeks after it, and how high."""
    lags, heights = [], []
    for years in range(1, 9):
        then = week - round(years * 52.18)
        first = max(then - 26, 0)
        season = values[first : max(then + 26, 0)]
        if np.isfinite(season).sum() >= 26 and np.nanmax(season) > LEAST_SHARE * np.nanmax(values):
            lags.append(first + int(np.nanargmax(season)) - then)
            heights.append(float(np.nanmax(season)))
    return lags, heights


def _usual_level(panel: Panel, row: int, top: int) -> float:
    """COVID-19's earlier peaks are no guide, and an unknown disease's may not be."""
    heights = earlier_peaks(panel.values[row], top)[1] if panel.disease in WINTER_DISEASES else []
    return float(np.log1p(np.median(heights) / panel.floor[row])) if heights else -np.inf


def _passed(excess: Floats, forecast: Floats, growth_probability: float, trust: float) -> float:
    chances = [expit(trust * logit(np.interp(0, excess, QUANTILES)))]
    if len(forecast):  # It has passed only if all the weeks to come stay lower.
        chances.append(np.interp(0, forecast.max(axis=0), QUANTILES))
    if growth_probability > 0.5:  # Growth and a past peak cannot both be more likely than not.
        chances.append(max(1 - growth_probability, QUANTILES[0]))
    return float(min(chances))


def _peak(
    passed: float, excess: Floats, wait: Floats, forecast: Floats, usual: float, revision: float, trust: float
) -> tuple[Floats, Floats]:
    """The chance that it has peaked by 0, 1, ... weeks from now, and its quantiles over the highest week."""
    least = forecast.max(axis=0, initial=0)
    above = np.maximum(np.interp(expit(logit(QUANTILES) / trust), QUANTILES, excess), least)
    if (median := above[MEDIAN]) > 0 and usual > median:
        pull = USUAL_WEIGHT * np.clip(2 - 4 * passed, 0, 1) * (usual - median)
        above += pull * np.minimum(above / median, _MOST_FANNING)

    # A height that its own week's forecast cannot reach takes longer; failing that, it is lower.
    reach = np.maximum(forecast[:, UPPER_QUARTILE], least[MEDIAN])
    for stretch in _STRETCHES:
        by_week = _peaked_by(passed, wait + np.log(stretch), trust)
        week = int((by_week < 0.5).sum())
        if not 0 < week <= len(reach) or above[MEDIAN] <= reach[week - 1]:
            break
    else:
        above[: MEDIAN + 1] = np.maximum(above * reach[week - 1] / above[MEDIAN], least)[: MEDIAN + 1]

    revised = np.sign(_NORMAL) * np.hypot(above - above[MEDIAN], revision * _NORMAL)
    return by_week, np.maximum(above[MEDIAN] + revised, forecast.max(axis=0, initial=-np.inf))


def _peaked_by(passed: float, wait: Floats, trust: float) -> Floats:
    """`wait` holds quantiles of the log of the weeks. Beyond them the log odds go on as steeply."""
    odds, span = logit(QUANTILES), wait[-1] - wait[0]
    knots = np.r_[wait[0] - span, wait, wait[-1] + span], np.r_[3 * odds[0], odds, 3 * odds[-1]]
    waited = expit(np.interp(np.log(np.arange(1, LONGEST_WAIT) + 0.5), *knots))
    untempered = expit(logit(passed) / trust)
    return np.r_[passed, expit(trust * logit(untempered + (1 - untempered) * waited)), 1]
