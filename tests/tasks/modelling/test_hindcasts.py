import shutil
from datetime import timedelta

import pytest
from typer.testing import CliRunner

from flows.commands.main import application
from tasks.modelling.past import keep_forecasts
from tests.support.pipeline import WAVE, day, query, run, run_to_warehouse, value, write_series
from warehouse.folder import DataFolder
from warehouse.manifest import current_results
from warehouse.staging import Staging

pytestmark = pytest.mark.slow

# A Monday, the Tuesday after it, and the Monday of another week.
HINDCAST, ISSUED, LONE_HINDCAST = day(105), day(106), day(91)


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    root = tmp_path_factory.mktemp("hindcasts")
    data, feed = (
        root / "today",
        lambda days: {"flu": write_series(root / "flu.csv", {"Belgium": WAVE[:days]})},
    )
    run(data, feed(106))
    run(data, feed(140), until=day(104))
    run_to_warehouse(data, feed(140), until=day(90))
    shutil.copytree(data, root / "turned back", symlinks=True)
    run_to_warehouse(data, feed(140))
    return root


def exported(data):
    result = CliRunner().invoke(application(), ["export", "--data-dir", str(data)])
    return {line.partition(",")[0] for line in result.stdout.splitlines()[1:]}, result.stderr


def test_hindcasts_are_marked(folders):
    marks = query(folders / "today", "select forecast_date, hindcast from forecast_dates order by 1")
    assert marks == [(LONE_HINDCAST, True), (HINDCAST, True), (ISSUED, False), (day(140), False)]


def test_only_what_was_issued_is_scored(folders):
    assert query(folders / "today", "select distinct scored from forecast_scores") == [(1,)]
    assert value(folders / "today", "select forecasts_scored from track_record") == 4


def test_thinning_never_keeps_a_hindcast_in_place_of_an_issued_forecast(folders):
    folder = DataFolder(folders / "today")
    with folder.locked(0):
        staging = Staging.begin(folder, "next", current_results(folder))
        made_on = value(folder.root, "select max(made_on) from forecast_dates")
        keep_forecasts(staging, "flu", made_on + timedelta(days=40), 182)
    assert f"flu.{ISSUED}" in staging.labels("forecasts")


def test_an_export_holds_a_hindcast_only_while_the_warehouse_shows_its_day_and_says_so(folders):
    rounds, said = exported(folders / "today")
    assert (rounds, "hindcast" in said) == ({str(day(103)), str(day(138))}, False)
    rounds, said = exported(folders / "turned back")
    assert rounds == {str(day(89)), str(day(103))}
    assert f"The forecast of {LONE_HINDCAST} is a hindcast" in said
