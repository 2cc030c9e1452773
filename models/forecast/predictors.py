"""What each week of each region says of the weeks to come. No entry uses a later week."""

from dataclasses import dataclass

import numpy as np

from models.common import Floats
from models.forecast.history import History, log_count, shifted

# Weekly growth beyond this is more often a reporting fault than an epidemic.
GROWTH_LIMIT = 0.75
# No region's weekly growth is known better than this; at CLEAR_NOISE it is believed by half.
LEAST_NOISE = 0.1
CLEAR_NOISE = 0.25
# Half-lives, in weeks, of what counts as recent and as usual.
RECENT = 4
USUAL = 13
LAST_DAYS = 3


@dataclass(frozen=True)
class LogGrowth:
    """Arrays `[region, week]`: the log count, its weekly change and how much that change jumps about."""

    level: Floats
    growth: Floats
    noise: Floats

    @property
    def clarity(self) -> Floats:
        """From 0 where growth is all noise to 1 where it can be believed."""
        return 1 / (1 + (self.noise / CLEAR_NOISE) ** 2)


def log_growth_of(history: History) -> LogGrowth:
    level = log_count(history.weekly)
    growth = level - shifted(level, 1)
    jumps = np.minimum(np.abs(growth - shifted(growth, 1)), 2)
    # The series starts from one made-up jump, so that a short history is not taken for a steady one.
    total, weight = _fading_sums(jumps, RECENT)
    roughness = (total + CLEAR_NOISE) / (weight + 1)
    counting = 1 / (np.nan_to_num(history.weekly) + 1)
    return LogGrowth(level, _limited(growth), np.sqrt(roughness**2 + counting + LEAST_NOISE**2))


def growth_predictors(
    history: History, own: LogGrowth, other: LogGrowth, members: Floats
) -> dict[str, Floats]:
    """`other` is deaths for cases and cases for deaths. `members` is 1 for a region that is in the pool."""
    clear, growth, before = own.clarity, own.growth, shifted(own.growth, 1)
    votes = members[:, None] * clear * np.isfinite(growth)
    last_days = history.days[:, :, -LAST_DAYS:]
    together, each = log_count(last_days.sum(axis=2)), log_count(last_days)
    typical_day = _limited(np.median(each - shifted(each, 1), axis=2))
    record = shifted(np.fmax.accumulate(own.level, axis=1), RECENT)
    return {
        "growth": clear * growth,
        "growth before": clear * before,
        "noisy growth": (1 - clear) * growth,
        "noisy growth before": (1 - clear) * before,
        "last days": clear * (_limited(together - shifted(together, 1)) - growth),
        "typical last day": clear * (typical_day - growth),
        "pool's growth": _pool_mean(growth, votes),
        "pool's acceleration": _pool_mean(growth - before, votes),
        "above usual": clear * np.tanh(_above_mean(own.level, USUAL) / 2),
        "above record": np.tanh(np.maximum(own.level - record, 0)),
        "other's growth": other.clarity * other.growth,
        "other's growth before": other.clarity * shifted(other.growth, 1),
        "ratio to other": _limited(_above_mean(own.level - other.level, RECENT)),
    }


def spread_predictors(own: LogGrowth) -> dict[str, Floats]:
    """Of the log size of errors. Each is about 0 for a region of ordinary size and noise."""
    return {
        "constant": np.ones_like(own.level),
        "noise": np.log(own.noise / CLEAR_NOISE),
        "speed": np.abs(own.growth),
        "size": own.level / np.log(1000) - 1,
        "few counts": np.exp(-own.level / 2),
    }


def _limited(growth: Floats) -> Floats:
    return GROWTH_LIMIT * np.tanh(growth / GROWTH_LIMIT)


def _pool_mean(values: Floats, votes: Floats) -> Floats:
    # One vote for no change keeps a small pool from repeating a region's own noise.
    mean = (np.nan_to_num(values) * votes).sum(axis=0) / (votes.sum(axis=0) + 1)
    return np.broadcast_to(mean, values.shape)


def _above_mean(values: Floats, half_life: float) -> Floats:
    total, weight = _fading_sums(values, half_life)
    return values - total / np.where(weight > 0, weight, np.nan)


def _fading_sums(values: Floats, half_life: float) -> tuple[Floats, Floats]:
    """Up to each week, the sums of the known values and of their weights, which halve with age."""
    sums = np.stack([np.nan_to_num(values), np.isfinite(values)])
    for week in range(1, values.shape[1]):
        sums[:, :, week] += 0.5 ** (1 / half_life) * sums[:, :, week - 1]
    return sums[0], sums[1]
