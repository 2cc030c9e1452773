from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models.forecast.weekly.companion import leads
from tasks.backtesting.versions_file import read_versions, with_companions
from tasks.backtesting.weekly import backtest_weekly
from tasks.options.settings import Settings
from tests.support.pipeline import query, run
from tests.support.seasons import season_counts
from warehouse.errors import InputError

pytestmark = pytest.mark.slow

LAST = date(2024, 12, 7)
PLACES = ["Belgium", "France", "Spain", "Malta"]
COUNTS = season_counts(LAST, 70, 4)
MEDIANS = """select region, value, companion from forecasts where source = 'beds' and model = 'ensemble'
    and horizon = 1 and quantile = 0.5 order by region"""


def table(values, last=LAST):
    weeks = [last - timedelta(weeks=ago) for ago in reversed(range(values.shape[1]))]
    wide = pd.DataFrame(values.T, pd.Index(weeks, name="date"), pd.Index(PLACES, name="location"))
    return wide.stack().rename("value").reset_index().dropna()


def visits():
    """Belgium's leap and France's fall; Spain's are a week behind, and Malta has none."""
    values = COUNTS / 100 + 0.01
    values[:, -1] *= [1.5, 0.7, np.nan, np.nan]
    values[3] = np.nan
    return values


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.lists(st.integers(1, 10**5), min_size=8, max_size=8), st.floats(1e-6, 1e3))
def test_a_companion_that_only_repeats_the_series_in_another_unit_has_no_lead(counts, factor):
    own = np.array([counts], float)
    np.testing.assert_allclose(leads(own, own * factor, np.zeros(1))[:, :2], 0, atol=1e-9)


def test_a_run_shifts_the_regions_whose_companion_is_up_to_date_and_says_which(tmp_path):
    feeds = {name: tmp_path / f"{name}.csv" for name in ("beds", "visits")}
    table(COUNTS).set_axis(["week_ending", "country", "new_cases"], axis=1).to_csv(feeds["beds"], index=False)
    table(visits()).set_axis(["week_ending", "country", "percent"], axis=1).to_csv(
        feeds["visits"], index=False
    )
    sources = {"beds": {"disease": "flu", "companion": "visits"}, "visits": {"disease": "flu"}}

    notes = run(tmp_path / "data", {"beds": feeds["beds"]}, sources=sources).notes
    assert "beds is forecast without its companion: no 'visits' is stored." in notes
    alone = query(tmp_path / "data", MEDIANS)
    assert {companion for *_, companion in alone} == {None}

    run(tmp_path / "data", feeds, sources=sources)  # `beds` itself has not changed.
    belgium, spain, france, malta = query(tmp_path / "data", MEDIANS)
    assert belgium[1] > 1.2 * alone[0][1] and france[1] < 0.85 * alone[2][1]
    assert (belgium[2], france[2], spain, malta) == ("visits", "visits", alone[1], alone[3])


def test_nhsn_has_nssp_unless_told_otherwise_and_a_group_has_none():
    chosen = Settings(sources={"nhsn-rsv": {"companion": ""}}).companion
    sources = ("nhsn-flu", "nhsn-covid", "nhsn-rsv", "nhsn-flu@0-4", "nssp-flu")
    assert list(map(chosen, sources)) == ["nssp-flu", "nssp-covid", None, None, None]


def test_a_backtest_uses_no_version_of_the_companion_that_came_later(tmp_path):
    def median(days_later, places=str):
        other = table(visits()).assign(reference_date=LAST + timedelta(7 + days_later))
        other.assign(location=other.location.map(places)).to_parquet(tmp_path / "other.parquet")
        versions = with_companions(
            read_versions(tmp_path / "known.parquet", Settings()), tmp_path / "other.parquet"
        )
        rows = backtest_weekly(versions, ["forecasts"])["forecasts"].to_pandas()
        return rows.query(
            "location == 'Belgium' and model == 'ensemble' and output_type_id == 0.5"
        ).value.iloc[0]

    table(COUNTS).assign(reference_date=LAST + timedelta(7)).to_parquet(tmp_path / "known.parquet")
    assert median(0) > 1.2 * median(1)
    with pytest.raises(InputError, match=r"other\.parquet: none of its locations"):
        median(0, str.upper)
