"""Our two minimisers beside scipy's, on the waves of JHU's final file: `python -m benchmarks.solvers`."""

import math
from collections.abc import Callable, Iterable, Sequence
from time import process_time
from typing import Any

import numpy as np
from scipy.optimize import least_squares, minimize_scalar

from models.common import Floats, NotEnoughData
from models.growth.fit import fit_packed, pose
from models.growth.objective import Objective
from models.growth.priors import Prior
from models.growth.solver import BOUND, Noise, solve
from models.isps.fit import regression_on
from models.isps.infected import FIXED_REMOVAL_RATE
from models.isps.regression import LOG_HEADROOM, Regression
from models.isps.wave import training_days
from tasks.modelling.cleaning.clean import clean
from tasks.modelling.growth.waves import tables
from tasks.modelling.memo import Memo
from tasks.modelling.series import Observed
from tasks.options import ModelOptions
from tests.support.real import observed_regions

REGIONS = ("BEL", "BRA", "DEU", "IND", "ISR", "ITA", "JPN", "KEN", "NZL", "PER", "THA", "USA")
Problem = tuple[Objective, Prior, Noise]


class _Recorder(Memo):
    """Keeps the arguments of each wave's fit."""

    def __init__(self) -> None:
        super().__init__()
        self.waves: list[tuple[Any, ...]] = []

    def __call__(self, function: Callable[..., Floats], *arguments: Any) -> Floats:
        if function is fit_packed:
            self.waves.append(arguments)
        return super().__call__(function, *arguments)


def problems(series: Iterable[Observed]) -> tuple[list[Problem], list[Regression]]:
    """What each wave of cases or deaths asks of the growth model's solver, and of ISPS's search for K."""
    recorder, regressions = _Recorder(), []
    for observed in series:
        tables(clean(observed), ModelOptions(), recorder)
    for counts, _ in recorder.waves:
        try:
            regressions.append(regression_on(counts, FIXED_REMOVAL_RATE, *training_days(counts), 0, True))
        except NotEnoughData:
            continue
    return [pose(*wave)[:3] for wave in recorder.waves], regressions


def our_cost(problem: Problem) -> float:
    objective, prior, noise = problem
    return solve(objective, prior.centre, prior.centre, prior.spread, noise).cost


def scipy_cost(problem: Problem) -> float:
    """The same cost by `least_squares`, run again with each new estimate of the noise until it settles."""
    objective, prior, noise = problem
    count, identity = noise.count + 2, np.eye(len(prior.spread))
    last: dict[bytes, tuple[Floats, Floats]] = {}

    def evaluated(scores: Floats) -> tuple[Floats, Floats]:
        if (key := scores.tobytes()) not in last:
            last.clear()
            last[key] = objective(prior.centre + prior.spread * scores)
        return last[key]

    def cost_and_weight(scores: Floats) -> tuple[float, float]:
        errors = evaluated(scores)[0]
        share = noise.count / len(errors)
        squares = share * float(errors @ errors) + 2 * noise.variance
        return count * math.log(squares) + float(scores @ scores), math.sqrt(share * count / squares)

    scores, before = np.zeros(len(prior.spread)), math.inf
    cost, weight = cost_and_weight(scores)
    while before - cost > 0.1:
        scores = least_squares(
            lambda at, weight: np.concatenate([weight * evaluated(at)[0], at]),
            scores,
            lambda at, weight: np.vstack([weight * evaluated(at)[1].T * prior.spread, identity]),
            bounds=(-BOUND, BOUND),
            ftol=1e-3,
            args=(weight,),
        ).x
        before, (cost, weight) = cost, cost_and_weight(scores)
    return cost


def our_k(regression: Regression) -> float:
    return regression.search()[0]


def scipy_k(regression: Regression) -> float:
    """The profile is needed for K's interval either way, so scipy only refines its best point."""
    best = int(regression.misfits(LOG_HEADROOM).argmin())
    found = minimize_scalar(
        lambda headroom: regression.misfits(np.array([headroom]))[0],
        bounds=LOG_HEADROOM[[max(best - 1, 0), min(best + 1, len(LOG_HEADROOM) - 1)]],
        options={"xatol": 0.005},
    )
    return float(regression.populations(found.x))


def _timed(solver: Callable[[Any], float], posed: Sequence[Any]) -> tuple[Floats, float]:
    began = process_time()
    return np.array([solver(each) for each in posed]), process_time() - began


def main() -> None:
    regions = observed_regions("jhu", "jhu/final")
    waves, regressions = problems(regions[code] for code in REGIONS)
    (ours, our_time), (theirs, their_time) = _timed(our_cost, waves), _timed(scipy_cost, waves)
    print(
        f"growth, {len(waves)} waves: scipy takes {their_time / our_time:.1f} times as long; our χ² is "
        f"within 1 of scipy's or lower in {np.mean(ours < theirs + 1):.0%}, "
        f"median gap {np.median(ours - theirs):.2f}"
    )
    (ours, our_time), (theirs, their_time) = _timed(our_k, regressions), _timed(scipy_k, regressions)
    print(
        f"K, {len(regressions)} waves: scipy takes {their_time / our_time:.1f} times as long; "
        f"the largest gap is {np.abs(ours / theirs - 1).max():.2%}"
    )


if __name__ == "__main__":
    main()
