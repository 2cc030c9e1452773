"""The three real feeds through the command."""

import json

import pytest

from benchmarks.scorers.alerts import compare
from tests.support.pipeline import query, value
from tests.support.processes import gammawatch
from tests.support.queries import documented_queries
from tests.support.scan import impossible_values
from tests.support.shared import shared

pytestmark = pytest.mark.slow

FEEDS = {
    "jhu": "jhu/final",
    "owid": "owid/2021-02-24/owid-covid-data.csv",
    "ecdc": "ecdc/2020-12-14/casedistribution.csv",
}


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    """A warning of numpy's fails the step in which it arises."""
    home = tmp_path_factory.mktemp("real")
    feeds = [f"--feed={name}={shared(f'feeds/{path}')}" for name, path in FEEDS.items()]
    gammawatch("run", *feeds, cwd=home, PYTHONWARNINGS="error::RuntimeWarning", GAMMAWATCH_WORKERS=None)
    return home / "gammawatch-data"


def test_latest_has_each_region_once_and_none_looks_current(data):
    top = gammawatch(
        "sql", "select * from latest order by total_rate desc limit 10", "--format", "json", cwd=data.parent
    )
    assert [row["total_rate"] > 1 for row in json.loads(top.stdout)] == [True] * 10
    assert value(data, "select count(*) from latest") == value(data, "select count(*) from regions")
    assert value(data, "select count(*) from latest where data_state = 'current'") == 0


def test_each_source_has_the_world(data):
    totals = dict(
        query(
            data,
            "select source, arg_max(total_cases, date) from observations where region = 'WORLD' group by 1",
        )
    )
    assert totals.keys() == FEEDS.keys()
    assert totals["jhu"] == 676_570_149


def test_no_model_fails_and_nine_in_ten_larger_countries_are_ok_in_all_three(data):
    assert query(data, "select distinct status from model_status order by 1") == [("ok",), ("skipped",)]
    assert value(data, "select count(*) from forecast_status where status = 'failed'") == 0
    shares = query(
        data,
        """
        select avg(all_ok::int) from (
            select source, region from observations join regions using (region)
            where level = 'country' group by all having max(total_cases) >= 10000
        ) left join (
            select source, region, count_if(status = 'ok') = 3 as all_ok from model_status group by all
        ) using (source, region) group by source
        """,
    )
    assert [share >= 0.9 for (share,) in shares] == [True] * 3


@pytest.mark.parametrize("feed", FEEDS)
def test_hit_and_isps_model_nearly_every_large_country(data, feed):
    ((large, skipped),) = query(
        data,
        """
        select count(*), count_if(not both_ok) from (
            select source, region from observations join regions using (region)
            where level = 'country' and source = ? group by all having sum(new_cases) >= 10000
        ) join (
            select source, region, bool_and(status = 'ok') as both_ok from model_status
            where model in ('hit', 'isps') group by all
        ) using (source, region)
        """,
        [feed],
    )
    assert large > 100
    assert skipped <= 0.03 * large


def test_no_table_holds_an_impossible_value(data):
    assert impossible_values(data) == {}


def test_the_published_alerts_meet_their_targets(data):
    score = compare(data / "warehouse.duckdb").loc["gammawatch"]
    assert score.precision >= 0.80
    assert score.recall >= 0.90
    assert score.lead_days >= 2
    assert score.rising >= 0.70


@pytest.mark.parametrize("title", documented_queries())
def test_each_documented_query_has_an_answer(data, title):
    assert query(data, documented_queries()[title])
