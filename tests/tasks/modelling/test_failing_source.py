import shutil

import pytest

from tasks.modelling import jobs, source
from tasks.modelling.forecasting import forecast
from tests.support.pipeline import FLAT, WAVE, day, query, run, value, write_series

pytestmark = pytest.mark.slow


def feeds(root, days):
    places = {"rsv": {"Belgium": WAVE[:days]}, "flu": {"France": WAVE[:days], "Spain": FLAT[:days]}}
    return {name: write_series(root / f"{name}.csv", counts) for name, counts in places.items()}


@pytest.fixture(scope="module")
def before_the_wave(tmp_path_factory):
    root = tmp_path_factory.mktemp("failing")
    run(root / "data", feeds(root, 60))
    return root / "data"


@pytest.fixture
def data(before_the_wave, tmp_path):
    return shutil.copytree(before_the_wave, tmp_path / "data", symlinks=True)


def break_once(monkeypatch, module, name, error):
    """The first source to be modelled is `flu`."""
    real = getattr(module, name)

    def broken(*arguments):
        monkeypatch.setattr(module, name, real)
        raise error

    monkeypatch.setattr(module, name, broken)


def alerted(data):
    return query(data, "select source, region from notices where kind = 'growth' order by all")


@pytest.mark.parametrize(("module", "name"), [(jobs, "estimate_nowcast"), (source, "record_signals")])
def test_a_source_that_fails_keeps_its_results_and_the_others_alert(data, monkeypatch, module, name):
    tables = [
        f"from {table} where source = 'flu' order by all" for table in ("signals", "forecasts", "peaks")
    ]
    before = [query(data, table) for table in tables]
    break_once(monkeypatch, module, name, ZeroDivisionError("no weeks"))
    assert run(data, feeds(data.parent, 80)).problems == [
        "flu: it was not modelled, and any earlier results stay: ZeroDivisionError: no weeks"
    ]
    assert [query(data, table) for table in tables] == before
    assert alerted(data) == [("rsv", "BEL")]
    assert value(data, "select status from runs order by run_id desc limit 1") == "partial"

    again = run(data, feeds(data.parent, 80))
    assert (again.problems, again.regions_modelled) == ([], 2)
    assert alerted(data) == [("flu", "FRA"), ("rsv", "BEL")]


@pytest.mark.parametrize("name", ["pool_tables", "peak_tables"])
def test_a_source_whose_forecasts_fail_still_alerts(data, monkeypatch, name):
    break_once(monkeypatch, forecast, name, ValueError("singular"))
    summary = run(data, feeds(data.parent, 80))
    assert summary.problems == ["flu: it has no new forecasts or peaks: ValueError: singular"]
    assert alerted(data) == [("flu", "FRA"), ("rsv", "BEL")]
    statuses = "select distinct status, reason from forecast_status where source = 'flu'"
    assert query(data, statuses) == [("failed", "ValueError: singular")]
    newest = "select source, max(forecast_date) from forecasts group by all order by all"
    assert query(data, newest) == [("flu", day(60)), ("rsv", day(80))]


def test_a_fault_of_the_disk_still_ends_the_run(data, monkeypatch):
    break_once(monkeypatch, forecast, "peak_tables", OSError("gone"))
    with pytest.raises(OSError, match="gone"):
        run(data, feeds(data.parent, 80))
