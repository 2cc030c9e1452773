import pytest

from benchmarks.reproduction_number import differences_from_rki, on_simulation
from tests.support.shared import shared


def test_gamma_is_as_near_the_true_rt_as_epiestim_but_turns_later():
    scores = on_simulation(shared("reference/rt/gostic.csv"))
    ours, theirs = scores["Γ"], scores["EpiEstim"]
    assert theirs.mean_error == pytest.approx(0.120, abs=0.001)
    assert ours.mean_error <= theirs.mean_error
    assert 0.85 <= ours.coverage <= 0.95
    assert ours.days_late - theirs.days_late == 9


def test_gamma_is_the_rkis_r_four_days_later():
    differences = differences_from_rki(shared("reference/rt/rki.csv"))
    assert min(differences, key=differences.get) == 4 and differences[4] < 0.02
