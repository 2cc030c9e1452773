"""How the built-in feeds' reports filled in, for the time before a user's own versions tell."""

import numpy as np

from models.common import Floats
from models.nowcast.factors import FACTOR_QUANTILES
from tasks.ingest.publishers import publisher_of

# Those of `Publisher.fills_in`.
QUANTILES = (0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99)


def bundled(source: str) -> dict[int, Floats]:
    """By age, the log factor at `FACTOR_QUANTILES`, for a built-in feed or one of its strata."""
    publisher = publisher_of(source)
    factors = publisher.fills_in if publisher else {}
    return {age: np.interp(FACTOR_QUANTILES, QUANTILES, np.log(values)) for age, values in factors.items()}
