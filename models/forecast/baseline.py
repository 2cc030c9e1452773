"""The hubs' yardstick: next week will be like the last."""

import numpy as np
from numpy.typing import NDArray

from models.common import Floats
from models.forecast.quantiles import QUANTILES
from models.weekly import whole_weeks


def flat_forecast(daily: Floats, leads: NDArray[np.int64]) -> Floats:
    """Quantiles `[lead, level]` of the seven days that end `leads` days after the last of `daily`.

    The count walks at random, by steps like the region's past weekly changes taken with either sign.
    """
    weekly = whole_weeks(daily)
    changes = np.diff(weekly)
    step = np.quantile(np.concatenate([changes, -changes]), QUANTILES)
    return np.maximum(weekly[-1] + np.sqrt(leads / 7)[:, None] * step, 0)
