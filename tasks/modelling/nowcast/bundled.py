"""How the built-in feeds' reports filled in, for the time before a user's own versions tell."""

import numpy as np

from models.common import Floats
from models.nowcast.filling import LEVELS
from tasks.ingest.publishers import PUBLISHERS

QUANTILES = (0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99)

# By age in days, those quantiles of the final count over the count so far. Printed by benchmarks/nowcast.py.
FACTORS: dict[str, dict[int, tuple[float, ...]]] = {}


def bundled(source: str) -> dict[int, Floats]:
    """By age, the log factor at `LEVELS`. The feeds of one publisher share their figures."""
    factors = FACTORS.get(source.partition("-")[0], {}) if source in PUBLISHERS else {}
    return {age: np.interp(LEVELS, QUANTILES, np.log(values)) for age, values in factors.items()}
