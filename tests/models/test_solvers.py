"""Our own minimisers, held to scipy's on real waves."""

import numpy as np
import pytest

from benchmarks import solvers
from tests.support.real import observed_regions


@pytest.fixture(scope="module")
def posed():
    regions = observed_regions("jhu", "jhu/final")
    return solvers.problems(regions[code] for code in solvers.REGIONS[::3])


def test_the_growth_solver_finds_what_scipy_finds(posed):
    gaps = np.array([solvers.our_cost(wave) - solvers.scipy_cost(wave) for wave in posed[0]])
    assert len(gaps) > 50
    # In χ², where 1 is one standard error. Either can end in the worse of two valleys.
    assert abs(np.median(gaps)) < 0.1
    assert np.mean(gaps < 1) >= 0.9


def test_the_search_for_k_finds_what_scipy_finds(posed):
    assert len(posed[1]) > 50
    assert list(map(solvers.our_k, posed[1])) == pytest.approx(list(map(solvers.scipy_k, posed[1])), rel=0.01)
