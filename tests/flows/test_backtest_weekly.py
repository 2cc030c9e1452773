import pyarrow.parquet as pq
import pytest

from tests.support.processes import gammawatch
from tests.support.versions import version, waves, week, write_known

pytestmark = pytest.mark.slow


@pytest.fixture
def home(tmp_path):
    write_known(tmp_path / "known.parquet", [version(waves(), weeks) for weeks in (27, 28)])
    return tmp_path


def test_both_outputs_have_the_scorers_layouts(home):
    outputs = ("--signals", "s.parquet", "--out", "f.parquet")
    known = ("--known", "known.parquet", "--disease", "influenza")
    gammawatch("backtest", *known, *outputs, cwd=home, GAMMAWATCH_WORKERS="2")
    signals, forecasts = (pq.read_table(home / name) for name in outputs[1::2])
    assert signals.column_names == [
        "reference_date",
        "location",
        "alert_active",
        "trend",
        "growth_probability",
    ]
    assert signals.num_rows == 10 and signals["alert_active"][5].as_py()
    assert set(forecasts["target_end_date"].to_pylist()) == set(map(week, range(27, 32)))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("--signals", "s.parquet"), "need --known FILE with a column reference_date"),
        (("--known", "known.parquet", "--signals", "known.parquet"), "a file of its own"),
    ],
)
def test_wrong_usage_is_refused(home, arguments, cause):
    assert cause in " ".join(gammawatch("backtest", *arguments, cwd=home, expect=2).stderr.split())
