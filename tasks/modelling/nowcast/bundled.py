"""How the built-in feeds' reports filled in, for the time before a user's own versions tell."""

import numpy as np

from models.common import Floats
from models.nowcast.factors import FACTOR_QUANTILES
from tasks.ingest.publishers import publisher_of

QUANTILES = (0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99)

# By `Publisher.family` and age in days, those quantiles of the final count over the count so far.
# Printed by benchmarks/nowcast.py.
FACTORS: dict[str, dict[int, tuple[float, ...]]] = {
    "erviss": {
        0: (0.91, 1.0, 1.0, 1.0, 1.04, 1.33, 2.03, 2.69, 17.63),
        7: (0.87, 0.98, 1.0, 1.0, 1.0, 1.09, 1.33, 1.59, 3.72),
        14: (0.83, 0.98, 1.0, 1.0, 1.0, 1.03, 1.15, 1.28, 1.72),
        21: (0.91, 0.99, 1.0, 1.0, 1.0, 1.01, 1.1, 1.16, 1.38),
    },
    "erviss-rates": {
        0: (0.79, 0.91, 0.95, 1.0, 1.0, 1.0, 1.03, 1.2, 1.4),
        7: (0.88, 0.99, 1.0, 1.0, 1.0, 1.0, 1.0, 1.05, 1.16),
        14: (0.94, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.05, 1.13),
        21: (0.99, 1.0, 1.0, 1.0, 1.0, 1.0, 1.01, 1.05, 1.12),
    },
    "nhsn": {
        0: (0.89, 1.0, 1.0, 1.0, 1.03, 1.08, 1.2, 1.35, 1.96),
        7: (0.91, 0.99, 1.0, 1.0, 1.0, 1.03, 1.08, 1.16, 1.5),
        14: (0.92, 0.99, 1.0, 1.0, 1.0, 1.02, 1.05, 1.1, 1.31),
        21: (0.92, 0.99, 1.0, 1.0, 1.0, 1.01, 1.04, 1.08, 1.21),
    },
    "rki": {
        0: (0.97, 1.0, 1.0, 1.0, 1.01, 1.03, 1.08, 1.11, 1.25),
        7: (0.98, 1.0, 1.0, 1.0, 1.0, 1.01, 1.04, 1.06, 1.12),
        14: (0.98, 1.0, 1.0, 1.0, 1.0, 1.01, 1.03, 1.05, 1.12),
        21: (0.99, 1.0, 1.0, 1.0, 1.0, 1.01, 1.02, 1.04, 1.12),
    },
}


def bundled(source: str) -> dict[int, Floats]:
    """By age, the log factor at `FACTOR_QUANTILES`, for a built-in feed or one of its strata."""
    publisher = publisher_of(source)
    factors = FACTORS.get(publisher.family or "", {}) if publisher else {}
    return {age: np.interp(FACTOR_QUANTILES, QUANTILES, np.log(values)) for age, values in factors.items()}
