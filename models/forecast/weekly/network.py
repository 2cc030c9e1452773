"""Small neural networks from predictors to quantiles."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from models.common import Floats
from models.forecast.quantiles import MEDIAN, QUANTILES

# `[step, level]`: the quantiles are the median and the steps between neighbours, added up outwards.
_STEP, _LEVEL = np.indices((len(QUANTILES), len(QUANTILES)))
_LOGITS = np.log(QUANTILES / (1 - QUANTILES))
_WIDTHS = (
    np.abs(_LOGITS - _LOGITS[np.arange(len(QUANTILES)) - np.sign(np.arange(len(QUANTILES)) - MEDIAN)]) / 4
)
STEPS = (
    (((_STEP > MEDIAN) & (_LEVEL >= _STEP)) * 1.0 - ((_STEP < MEDIAN) & (_LEVEL <= _STEP))) * _WIDTHS[:, None]
).astype(np.float32)


@dataclass(frozen=True)
class Layers:
    """One network's weights. The last row of each matrix is its bias."""

    first: np.ndarray
    second: np.ndarray
    last: np.ndarray
    direct: np.ndarray
    """From the inputs straight to the median."""

    def activations(self, inputs: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """Both hidden layers, the steps between quantiles, and the quantiles `[row, level]`."""
        one = np.maximum(inputs @ self.first[:-1] + self.first[-1], 0)
        two = np.maximum(one @ self.second[:-1] + self.second[-1], 0)
        out = two @ self.last[:-1] + self.last[-1]
        steps = np.exp(np.minimum(out, 3))
        return one, two, steps, (out[:, MEDIAN] + inputs @ self.direct)[:, None] + steps @ STEPS


@dataclass(frozen=True)
class Networks:
    """Several networks that learned the same from different starts, and the scaling of their inputs."""

    names: tuple[str, ...]
    mean: Floats
    spread: Floats
    members: tuple[Layers, ...]

    def inputs(self, predictors: Mapping[str, Floats]) -> np.ndarray:
        rows = np.stack([predictors[name] for name in self.names], axis=1)
        return ((rows - self.mean) / self.spread).astype(np.float32)

    def quantiles(self, predictors: Mapping[str, Floats]) -> Floats:
        """`[row, level]`, never falling along the levels."""
        inputs = self.inputs(predictors)
        return np.mean([one.activations(inputs)[-1] for one in self.members], axis=0, dtype=float)
