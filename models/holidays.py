"""The turn of the year, when fewer people seek care, and reports come late."""

import numpy as np
from numpy.typing import NDArray

from models.common import Floats


def holidays(days: NDArray[np.datetime64]) -> dict[str, Floats]:
    """How far the weeks that end on `days` are those of Christmas, of New Year and the one after."""
    december = (days - 180).astype("datetime64[Y]") + np.timedelta64(11, "M")
    since_christmas = (days - december.astype("datetime64[D]")).astype(float) - 24
    middles = {"Christmas": 4, "New Year": 11, "after New Year": 18}
    return {name: np.maximum(1 - np.abs(since_christmas - middle) / 7, 0) for name, middle in middles.items()}
