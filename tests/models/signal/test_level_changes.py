import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from models.signal.level_changes import first_reached

GAP = np.nan


def changes(weeks):
    week = np.repeat(np.array(weeks, float), 7)
    return first_reached(week, np.tile([100.0, 200, 400], (len(week), 1)))


@pytest.mark.parametrize(
    ("weeks", "first"),
    [
        pytest.param([10, 100, 150, 250, 500, 250, 120, 10], [1, 3, 4], id="each level on the way up"),
        pytest.param([10, 500, 250, 120], [1], id="a leap is one change"),
        pytest.param([90, 105] * 30, [1], id="wobbling"),
        pytest.param([250, 120, 40, 120, 250], [0], id="a holiday's dip"),
        pytest.param([250, *[GAP] * 6, 250], [0], id="an outage"),
        pytest.param([120, *[40] * 4, 120], [0, 5], id="a second wave"),
        pytest.param([120, *[GAP] * 20, 120], [0, 21], id="no reports in summer"),
        pytest.param([250, *[150] * 20, 250], [0, 21], id="a second wave on a high floor"),
    ],
)
def test_a_level_is_reached_once_in_a_wave(weeks, first):
    assert (changes(weeks).days / 7).tolist() == first


def test_a_change_that_a_revision_moves_stays_in_its_wave():
    (told,) = changes([10] * 20 + [105]).days
    revised = changes([10] * 20 + [45, 95, 110])
    assert revised.wave_starts[0] <= told < revised.days[0]
    assert changes([10] * 20 + [95] + [10] * 5 + [110]).wave_starts[0] > told


@given(st.lists(st.sampled_from([GAP, 0, 40, 90, 110, 250, 500]), min_size=1, max_size=60), st.data())
def test_later_weeks_change_nothing(weeks, data):
    known = data.draw(st.integers(1, len(weeks)))
    then, now = changes(weeks[:known]), changes(weeks)
    assert then.days.tolist() == now.days[now.days < 7 * known].tolist()
    assert then.wave_starts.tolist() == now.wave_starts[: len(then.days)].tolist()
