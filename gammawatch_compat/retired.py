"""Released functions that the pipeline no longer calls, on top of those that took their place."""

import numpy as np

from models.cleaning.windows import lagged
from models.common import Floats


def lagged_weeks(values: Floats, weeks: int) -> Floats:
    return lagged(values, weeks, np.nan)
