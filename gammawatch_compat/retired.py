"""Released functions that the pipeline no longer calls, on top of those that took their place."""

import numpy as np
import pyarrow as pa

from models.cleaning.windows import lagged
from models.common import Floats, weighted_quantile
from models.forecast.quantiles import QUANTILES
from tasks.ingest.publishers import PUBLISHERS

SIGNAL_SCHEMA = pa.schema(
    {"reference_date": pa.date32(), "location": pa.string(), "alert_active": pa.bool_()}
    | {"trend": pa.string(), "growth_probability": pa.float64()}
)


def lagged_weeks(values: Floats, weeks: int) -> Floats:
    return lagged(values, weeks, np.nan)


def weighted_quantiles(values: Floats, weights: Floats) -> Floats:
    return weighted_quantile(values, weights, QUANTILES)


# The shares of the usual peak at which the levels began, before the Moving Epidemic Method.
LEVEL_SHARES = np.array([0.1, 0.35, 0.75, 1.25])

FACTORS = {one.family: dict(one.fills_in) for one in PUBLISHERS.values() if one.fills_in}
