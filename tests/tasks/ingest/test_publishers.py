from datetime import timedelta

import pytest
from pydantic import ValidationError

from tasks.ingest.ingestion import Ingestion
from tasks.options.settings import Settings
from tasks.runs.progress import Progress
from tasks.upkeep.health import examine
from tests.support.http import Reply, serving
from tests.support.pipeline import query, run_to_warehouse
from warehouse.folder import DataFolder
from warehouse.history import History
from warehouse.runs import utc_now


def test_preliminary_reads_wednesdays_release_of_that_source_alone():
    settings = Settings(sources={"nhsn-flu": {"preliminary": True}})
    assert "/mpgq-jmmr.csv?$limit=" in settings.address("nhsn-flu")
    assert "/ua7e-t2fy.csv?$limit=" in settings.address("nhsn-rsv")
    assert Settings(sources={"nhsn-flu": {"preliminary": True, "address": "a"}}).address("nhsn-flu") == "a"
    with pytest.raises(ValidationError, match="rki-flu has no preliminary release; nhsn-flu, "):
        Settings(sources={"rki-flu": {"preliminary": True}})


def test_nhsn_is_preferred_to_nssp():
    order = Settings().source_order
    assert all(order.index(f"nhsn-{name}") < order.index(f"nssp-{name}") for name in ("flu", "rsv", "covid"))


def test_feeds_and_groups_that_share_a_file_download_and_store_it_once(tmp_path):
    rows = [
        f"Belgium,2025-W0{week},{indicator}consultationrate,{age},{rate}\n"
        for indicator, age, rate in (("ILI", "total", 1.5), ("ARI", "total", 2.5), ("ARI", "0-4", 3.5))
        for week in (4, 5)
    ]
    folder = DataFolder(tmp_path)
    folder.scratch.mkdir(parents=True)
    ingestion = Ingestion(folder, Settings(sources={"erviss-ari": {"split_by": "age"}}), Progress())
    with serving() as server:
        body = "countryname,yearweek,indicator,age,value\n" + "".join(rows)
        server.reply("/rates.csv", Reply(body=body.encode()))
        for feed in ("erviss-ili", "erviss-ari"):
            ingestion.read(feed, server.url("/rates.csv"))
        assert (len(server.requests), len(list(folder.raw.iterdir()))) == (1, 1)
    stored = [History(folder, name).observations() for name in ("erviss-ili", "erviss-ari", "erviss-ari@0-4")]
    assert [rows["rate"].to_pylist() for rows in stored] == [[1.5] * 2, [2.5] * 2, [3.5] * 2]


def test_a_pause_of_owid_and_the_end_of_mpox_need_nobody_but_a_silent_country_is_stale(tmp_path):
    today = utc_now().date()
    rows = [
        f"{today - timedelta(days=age)},{country},100,1,,\n"
        for country, last in (("Belgium", 45), ("France", 80))
        for age in range(last + 20, last - 1, -1)
    ]
    path = tmp_path / "cases.csv"
    path.write_text("date,location,new_cases,new_deaths,total_cases,total_deaths\n" + "".join(rows))
    assert not run_to_warehouse(tmp_path / "data", {"owid": path, "owid-mpox": path}).problems
    health = examine(DataFolder(tmp_path / "data"), Settings())
    assert ([feed["state"] for feed in health.feeds], health.needs_attention) == (["live", "archive"], [])
    states = "SELECT region, data_state FROM latest_by_source WHERE source = 'owid' ORDER BY region"
    assert query(tmp_path / "data", states) == [("BEL", "current"), ("FRA", "stale")]
    assert Settings(sources={"owid": {"stale_after_days": 28}}).staleness("owid") == 28
