import pandas as pd
import pytest

from tests.support.forecast_skill import skill


@pytest.mark.parametrize(
    ("feed", "path", "days"),
    [
        ("jhu", "jhu/final", ["2020-10-14", "2022-07-16"]),
        ("who", "who/weekly-2025-06-01", ["2023-10-02", "2024-07-01"]),
    ],
)
def test_cases_and_deaths_beat_the_baseline_outside_the_hubs_year(feed, path, days):
    scores = skill(feed, path, pd.to_datetime(days))
    assert len(scores) == 8
    assert (scores.median_region < 1).all()
    assert (scores.coverage_95 >= 0.85).all()
