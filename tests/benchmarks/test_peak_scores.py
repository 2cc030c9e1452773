import numpy as np
import pytest

from benchmarks.forecasts.peaks import true_peak, usual_chance, usual_peak
from benchmarks.forecasts.rate_change import earlier_seasons, ranked_probability_score

DAYS = np.datetime64("2024-11-02") + 7 * np.arange(160)


def test_the_true_peak_is_the_highest_week_of_a_wave_that_has_ended():
    values = np.array([10.0, 40, 200, 150, 260, 100, 30, 10, 900])
    assert true_peak(DAYS[:9], values, DAYS[0], DAYS[2]) == {"true_date": DAYS[4], "true_height": 260}
    assert true_peak(DAYS[:6], values[:6], DAYS[0], DAYS[2]) == {}


def test_the_usual_peak_is_the_median_of_earlier_years():
    known = np.full(160, 10.0)
    known[[159 - 52 + 3, 159 - 104 + 5, 159 - 157 + 9]] = 300, 500, 400
    assert usual_peak(known, DAYS[-1], DAYS[-1], 50) == {"usual_date": DAYS[-1] + 35, "usual_height": 400}


def test_the_chances_of_the_earlier_years_add_up_to_one():
    known = np.full(160, 10.0)
    known[[159 - 52 + 3, 159 - 104 - 5]] = 300, 500
    chances = [usual_chance(known, DAYS[-1], DAYS[-3], DAYS[-3] + 7 * weeks) for weeks in range(0, 60, 3)]
    assert sum(chances) == pytest.approx(1)


def test_the_rival_in_rate_change_repeats_what_these_weeks_did_in_earlier_years():
    weeks = np.zeros((1, 60))
    weeks[0, 5:11] = 100 * np.arange(6)
    chances = earlier_seasons(weeks, np.array([[-50, -10, 10, 50]]), 0)
    assert chances.tolist() == [0.1, 0.1, 0.1, 0.1, 0.6]
    assert ranked_probability_score(chances, 4) == pytest.approx(0.01 + 0.04 + 0.09 + 0.16)
