"""Released functions that the pipeline no longer calls, on top of those that took their place."""

import numpy as np

from models.cleaning.windows import lagged
from models.common import Floats, weighted_quantile
from models.forecast.quantiles import QUANTILES


def lagged_weeks(values: Floats, weeks: int) -> Floats:
    return lagged(values, weeks, np.nan)


def weighted_quantiles(values: Floats, weights: Floats) -> Floats:
    return weighted_quantile(values, weights, QUANTILES)
