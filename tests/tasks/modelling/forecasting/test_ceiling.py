from dataclasses import replace

import numpy as np

from tasks.modelling.nowcast.rows import under_ceiling
from tasks.modelling.series import Nowcast
from tests.support.pipeline import query, run, value
from tests.support.series import observed
from tests.support.shared import shared


def test_a_percentage_is_forecast_and_peaks_at_no_more_than_100(tmp_path):
    run(tmp_path, {"flu": shared("cases/habits/percent-over-100.csv")})
    assert value(tmp_path, "select max(value) from forecasts") == 100
    ((highest, high),) = query(tmp_path, "select max(highest), max(peak_height_high) from peaks")
    assert highest < high == 100


def test_a_percentage_is_nowcast_at_no_more_than_100():
    nowcast = Nowcast(np.array([1]), *np.array([[90.0], [104], [95], [120]]))
    capped = under_ceiling(replace(observed([80, 90]), nowcast=nowcast), 100).nowcast
    assert np.concatenate([capped.reported, capped.expected, capped.low, capped.high]).tolist() == [
        90,
        100,
        95,
        100,
    ]
