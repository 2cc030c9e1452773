import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from models.signal.rounding import rounding_step


@given(st.lists(st.integers(0, 10_000), max_size=20), st.integers(0, 4))
def test_the_step_is_the_last_decimal_place(steps, decimals):
    rates = np.array([*steps, np.nan, 10, 11]) / 10**decimals
    assert rounding_step(rates)[-1] == pytest.approx(10.0**-decimals)


def test_each_day_knows_only_the_rates_up_to_it():
    rates = np.array([np.nan, 5, 5, 6, 6.5, 0, 6.25, np.pi, 7])
    assert rounding_step(rates) == pytest.approx([0, 0, 0, 1, 0.1, 0.1, 0.01, 0, 0])
