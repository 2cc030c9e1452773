"""What every model shares."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
# Calls a function on its arguments, or finds the result of an earlier call.
Caller = Callable[..., Floats]


class NotEnoughData(Exception):
    """The series cannot carry the model. The message is the reason that the analyst reads."""


def call_afresh(function: Callable[..., Floats], *arguments: Any) -> Floats:
    """The `Caller` that remembers nothing."""
    return function(*arguments)


def weighted_quantile(values: Floats, weights: Floats, levels: ArrayLike) -> Floats:
    """Quantiles along the last axis. The axes of `levels` come first in the result."""
    return np.quantile(values, np.asarray(levels), axis=-1, weights=weights, method="inverted_cdf")
