import numpy as np

from benchmarks.forecasts.peaks import true_peak, usual_peak

DAYS = np.datetime64("2024-11-02") + 7 * np.arange(160)


def test_the_true_peak_is_the_highest_week_of_a_wave_that_has_ended():
    values = np.array([10.0, 40, 200, 150, 260, 100, 30, 10, 900])
    assert true_peak(DAYS[:9], values, DAYS[0], DAYS[2]) == {"true_date": DAYS[4], "true_height": 260}
    assert true_peak(DAYS[:6], values[:6], DAYS[0], DAYS[2]) == {}


def test_the_usual_peak_is_the_median_of_earlier_years():
    known = np.full(160, 10.0)
    known[[159 - 52 + 3, 159 - 104 + 5, 159 - 157 + 9]] = 300, 500, 400
    assert usual_peak(known, DAYS[-1], DAYS[-1], 50) == {"usual_date": DAYS[-1] + 35, "usual_height": 400}
