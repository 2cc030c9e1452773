"""The real feeds that the test of the command leaves out: every table is scanned, and the models run."""

import pytest

from benchmarks.speed.inputs import live_feeds
from tests.support.pipeline import query, run_whole, value
from tests.support.scan import impossible_values
from tests.support.shared import shared

pytestmark = pytest.mark.slow

OTHERS = {
    "owid-mpox": "owid/mpox-2023-11-16",
    "who": "who/weekly-2025-06-01/WHO-COVID-19-global-data.csv",
    "jhu-us": "jhu/us-2020-12-30",
}


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    home = tmp_path_factory.mktemp("live")
    feeds = live_feeds(shared("feeds"), home) | {
        name: shared(f"feeds/{path}") for name, path in OTHERS.items()
    }
    assert not run_whole(home / "data", feeds).problems
    return home / "data"


def test_no_table_holds_an_impossible_value(data):
    assert impossible_values(data) == {}


def test_all_three_models_run_for_nine_in_ten_regions_with_a_thousand_counts(data):
    shares = query(
        data,
        """
        select source, avg(all_ok::int) from (
            select source, region from incidence join sources using (source)
            where unit <> 'rate' group by all having sum(new_cases) >= 1000
        ) join (
            select source, region, count_if(status = 'ok') = 3 as all_ok from model_status group by all
        ) using (source, region) group by source
        """,
    )
    assert len(shares) == 11
    assert [source for source, share in shares if share < 0.9] == []
    assert value(data, "select count(*) from model_status where status = 'failed'") == 0


def test_a_rate_has_hit_alone(data):
    ran = "select distinct model from model_status where source = 'erviss-ili' and status = 'ok'"
    assert query(data, ran) == [("hit",)]


def test_every_region_has_a_sentence_and_an_open_alert_is_in_it(data):
    assert value(data, "select count(sentence) from model_agreement") == value(
        data, "select count(distinct (source, region)) from signals"
    )
    silent = "alert_active and (state = 'ended' or sentence not like '%an alert is open%')"
    assert value(data, f"select count_if({silent}) from model_agreement") == 0


def test_thailands_wave_of_2025_has_an_implied_population_of_its_own(data):
    ((year, used),) = query(
        data,
        "select year(start_date), used_share from isps_wave_fits "
        "where region = 'THA' and is_current and source = 'who'",
    )
    assert year == 2025
    assert 0.05 < used < 0.9
