"""Fitting networks to examples by the pinball loss, whose mean is half the weighted interval score."""

import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from benchmarks.forecasts.examples import Examples
from models.forecast.quantiles import MEDIAN, QUANTILES
from models.forecast.weekly.network import STEPS, Layers, Networks

BATCH = 512
# The predictors that are not blurred: the question itself, and the last weeks.
SHARP = re.compile(r"ahead|next week|late|rise in .*|above recent|pool's growth .*|pool since|\w+ top")
_LEVELS = QUANTILES.astype(np.float32)


@dataclass(frozen=True)
class Recipe:
    members: int = 6
    steps: int = 3000
    hidden: tuple[int, int] = (64, 32)
    rate: float = 0.004
    decay: float = 0.4
    # Regions share their seasons, so there are far fewer lessons than rows. Noise on the slow
    # predictors keeps a network from telling the seasons apart by them.
    blur: float = 0.35


def fit(examples: Examples, recipe: Recipe, seed: int = 0) -> Networks:
    names = tuple(examples.predictors)
    mean = np.array([examples.predictors[name].mean(dtype=float) for name in names])
    spread = np.array([max(examples.predictors[name].std(dtype=float), 0.1) for name in names])
    inputs = Networks(names, mean, spread, ()).inputs(examples.predictors)
    blur = np.array([0 if SHARP.fullmatch(name) else recipe.blur for name in names], np.float32)
    answers = examples.answers.astype(np.float32)
    members = [
        _descend(inputs, answers, blur, recipe, np.random.default_rng([seed, member]))
        for member in range(recipe.members)
    ]
    return Networks(names, mean, spread, tuple(members))


def gradient(layers: Layers, inputs: np.ndarray, answers: np.ndarray) -> list[np.ndarray]:
    """Of the mean pinball loss, in the order of the fields of `Layers`."""
    one, two, steps, quantiles = layers.activations(inputs)
    of_quantiles = ((quantiles > answers[:, None]) - _LEVELS) / quantiles.size
    of_out = (of_quantiles @ STEPS.T) * steps
    of_out[:, MEDIAN] = of_quantiles.sum(axis=1)
    of_two = (of_out @ layers.last[:-1].T) * (two > 0)
    of_one = (of_two @ layers.second[:-1].T) * (one > 0)
    pairs = ((inputs, of_one), (one, of_two), (two, of_out))
    return [
        *(np.vstack([into.T @ out, out.sum(axis=0)]) for into, out in pairs),
        inputs.T @ of_out[:, MEDIAN],
    ]


def _descend(
    inputs: np.ndarray, answers: np.ndarray, blur: np.ndarray, recipe: Recipe, random: np.random.Generator
) -> Layers:
    """Adam with decoupled weight decay, at a rate that falls to 0."""
    sizes = (inputs.shape[1], *recipe.hidden, len(QUANTILES))
    matrices = [random.normal(0, into**-0.5, (into + 1, out)) for into, out in pairwise(sizes)]
    matrices[-1] *= 0.1
    weights = [one.astype(np.float32) for one in (*matrices, np.zeros(sizes[0]))]
    layers = Layers(*weights)
    means, squares = ([np.zeros_like(one) for one in weights] for _ in range(2))
    noise = blur * random.standard_normal((32 * BATCH, sizes[0]), np.float32)
    for step in range(1, recipe.steps + 1):
        rows, first = random.integers(len(inputs), size=BATCH), random.integers(len(noise) - BATCH)
        slopes = gradient(layers, inputs[rows] + noise[first : first + BATCH], answers[rows])
        rate = recipe.rate * min(step / 100, 1 - step / recipe.steps)
        for weight, slope, mean, square in zip(weights, slopes, means, squares, strict=True):
            mean += 0.1 * (slope - mean)
            square += 0.01 * (slope**2 - square) + 1e-20
            weight -= rate * (mean / (np.sqrt(square) + 1e-8) + recipe.decay * weight)
    return layers
