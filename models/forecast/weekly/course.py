"""What a region's own weeks, and the other regions', say of the weeks to come."""

from dataclasses import dataclass

import numpy as np

from models.cleaning.windows import lagged
from models.common import Floats
from models.forecast.weekly.panel import Panel
from models.forecast.weekly.windows import fading_mean, highest, pool_mean

# Weekly growth that jumps about by this much is believed by half.
CLEAR_NOISE = 0.3
# Weeks longer ago than this belong to an earlier wave.
WAVE_WEEKS = 22
EARLIER_WEEKS = 4 * 52


@dataclass(frozen=True)
class Course:
    """Named arrays `[region, week]`, or `[1, week]` for the `pool`. No entry uses a later week."""

    own: dict[str, Floats]
    pool: dict[str, Floats]
    noise: Floats
    votes: Floats
    smooth: Floats


def course_of(panel: Panel) -> Course:
    level = panel.bridged
    growth = level - lagged(level, 1, np.nan)
    jumps = np.where(panel.reported, np.minimum(np.abs(growth - lagged(growth, 1, np.nan)), 2), np.nan)
    noise = fading_mean(jumps, 5, CLEAR_NOISE, 0.5) + 0.02
    counting = np.zeros_like(level) if panel.is_rate else np.exp(-level / 2)
    # A bridged week is known only once the next report is in, so it has no vote.
    votes = panel.members[:, None] * panel.reported / (1 + (noise**2 + counting**2) / CLEAR_NOISE**2)
    votes = np.nan_to_num(votes)
    smooth = fading_mean(level, 1)
    record = lagged(highest(smooth, EARLIER_WEEKS), WAVE_WEEKS, np.nan)
    burden = np.log(fading_mean(np.exp(level), 8))
    own = {f"rise in {weeks}": _rise(level, weeks) for weeks in (1, 2, 3, 4, 6, 9)}
    own |= {
        "noise": np.log(noise / CLEAR_NOISE),
        "usual noise": np.log(fading_mean(jumps, 26, CLEAR_NOISE, 1) / CLEAR_NOISE + 0.05),
        "last jump": jumps,
        "persistence": _persistence(growth),
        "counting noise": counting,
        "size": np.zeros_like(level) if panel.is_rate else np.minimum(level, 9) / 4,
        "none": (level == 0).astype(float),
        "bridged": 1 - fading_mean(panel.reported.astype(float), 2),
        "above recent": level - fading_mean(level, 3),
        "above usual": _squashed(level - fading_mean(level, 13)),
        "above long run": _squashed(level - fading_mean(level, 78)),
        "above trough": _squashed(level + highest(-smooth, 30)),
        "under crest": _squashed(highest(smooth, 14) - smooth),
        "above record": _squashed(level - record),
        "above last season": _squashed(level - lagged(highest(smooth, 48), WAVE_WEEKS, np.nan)),
        "burden": _squashed(burden - lagged(highest(burden, EARLIER_WEEKS), WAVE_WEEKS + 8, np.nan)),
        "no record": np.isnan(record).astype(float),
        "new": 1 / (1 + np.cumsum(panel.reported, axis=1) / 4),
    }
    limited = np.tanh(growth)
    together = pool_mean(limited, votes)
    pool = {f"pool's growth {ago} ago": lagged(together, ago, np.nan) for ago in range(4)}
    pool |= {
        f"pool {name}": pool_mean(own[name], votes)
        for name in ("rise in 6", "above usual", "above trough", "under crest", "above record", "burden")
    }
    pool["pool's size"] = np.tanh(votes.sum(axis=0, keepdims=True) / 8)
    apart = np.cumsum(np.nan_to_num(growth - together), axis=1)
    own["ahead of pool"] = _squashed(apart - fading_mean(apart, 6))
    own["follows pool"] = _correlation(limited, np.broadcast_to(together, level.shape), 52)
    return Course(own, pool, noise, votes, smooth)


def _rise(level: Floats, weeks: int) -> Floats:
    """Over as many of the weeks as are known."""
    rise = level - lagged(level, weeks, np.nan)
    if weeks > 1 and np.isnan(rise).any():
        rise = np.where(np.isnan(rise), _rise(level, weeks - 1), rise)
    return np.clip(rise, -4, 4)


def _persistence(growth: Floats) -> Floats:
    """Negative where a rise is mostly undone a week later, and positive where it goes on."""
    limited = np.tanh(growth)
    return _correlation(limited, lagged(limited, 1, np.nan), 39)


def _correlation(one: Floats, other: Floats, half_life: float) -> Floats:
    return fading_mean(one * other, half_life, 0, 1) / fading_mean(
        (one**2 + other**2) / 2, half_life, 0.05, 1
    )


def _squashed(values: Floats) -> Floats:
    return 3 * np.tanh(values / 3)
