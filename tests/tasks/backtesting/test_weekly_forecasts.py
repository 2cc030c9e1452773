from datetime import date, timedelta

import numpy as np
import pyarrow as pa
import pytest

from benchmarks.scorers.weekly_forecasts import score
from tasks.backtesting import stored
from tasks.backtesting.versions_file import read_versions
from tasks.backtesting.weekly import forecast_version
from tasks.modelling.batch import Job
from tasks.options import ModelOptions
from tasks.options.settings import Settings
from tests.support import pipeline
from tests.support.seasons import season_counts, weekly_source
from tests.support.shared import shared

LAST = date(2024, 12, 8)


def forecast(values, reference_date, **fields):
    jobs = [Job(one, ModelOptions()) for one in weekly_source(values, LAST, **fields)]
    return forecast_version(reference_date, jobs).to_pandas()


@pytest.mark.parametrize("weeks_later", [1, 2])
def test_the_four_weeks_start_with_the_one_that_ends_on_the_reference_date(weeks_later):
    reference = LAST + timedelta(weeks=weeks_later)
    rows = forecast(season_counts(LAST, 60, 2), reference)
    assert list(rows) == ["model", "reference_date", "location", "target_end_date", "output_type_id", "value"]
    assert set(rows.reference_date) == {reference}
    assert set(rows.target_end_date) == {reference + timedelta(weeks=week) for week in range(4)}
    assert len(rows) == 2 * 2 * 4 * 23


def test_the_backtest_gives_the_daily_runs_forecast(tmp_path):
    values = season_counts(LAST, 60, 1)
    lines = [
        f"{LAST - timedelta(weeks=ago)},Belgium,{count:.0f}" for ago, count in enumerate(values[0, ::-1])
    ]
    (tmp_path / "own.csv").write_text("\n".join(["date,country,new_cases", *lines[::-1], ""]))
    pipeline.run(tmp_path / "data", {"own": tmp_path / "own.csv"})
    disease = pipeline.value(tmp_path / "data", "SELECT disease FROM sources")
    ran = pipeline.query(
        tmp_path / "data", "SELECT value FROM forecasts WHERE model = 'ensemble' ORDER BY horizon, quantile"
    )
    tested = forecast(values, LAST + timedelta(weeks=1), unit="cases", disease=disease)
    np.testing.assert_array_equal(np.ravel(ran), tested.query("model == 'ensemble'").value)
    assert pipeline.value(tmp_path / "data", "SELECT peak_date FROM peaks") > LAST


@pytest.mark.parametrize(
    ("name", "disease"), [("flusight-2023-24", "influenza"), ("respicast-ili-2024-25", "ili")]
)
def test_every_fifth_round_beats_the_hubs_baseline(tmp_path, name, disease):
    folder = shared(f"weekly/forecasts/{name}")
    versions = read_versions(folder / "known.parquet", Settings(data_dir=tmp_path), disease)[1::5]
    rows = pa.concat_tables(forecast_version(one.reference_date, one.jobs()) for one in versions)
    rows.to_pandas().to_parquet(tmp_path / "out.parquet")
    ours = score(folder, tmp_path / "out.parquet").loc["gammawatch", "all"]
    assert ours.rel_wis < 0.8 and ours.rel_wis_log < 0.75 and ours.cover_95 > 0.9


def test_a_stored_rate_is_backtested_and_scored_in_its_own_weeks(tmp_path):
    rates = season_counts(LAST, 120, 1)[0, ::-1] / 1000
    lines = [f"{LAST - timedelta(weeks=ago)},Belgium,{rate}" for ago, rate in enumerate(rates)]
    (tmp_path / "own.csv").write_text("\n".join(["date,country,share", *lines[::-1], ""]))
    source = {"rate_column": "share", "disease": "ili"}
    settings = Settings(data_dir=tmp_path / "data", workers=1, sources={"own": source})
    pipeline.run(settings.data_dir, {"own": tmp_path / "own.csv"}, settings=settings)
    forecasts, scores = stored.backtest(stored.origins(settings, "own", None, None), map)
    assert {day.weekday() for day in forecasts["target_end_date"].to_pylist()} == {6}
    ours = scores.to_pandas().query("model == 'ensemble'")
    assert ours.scored.tolist() == [12, 11, 10, 9]
    assert (ours.wis < 0.05).all() and ours.relative_wis.iloc[-1] < 1
