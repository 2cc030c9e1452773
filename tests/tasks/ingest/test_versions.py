import gzip
import json
from datetime import date, timedelta

import pytest

from tests.support.http import Reply, serving
from tests.support.pipeline import FLAT, day, query, run, run_to_observations, run_whole, value, write_series
from warehouse.errors import GammawatchError

pytestmark = pytest.mark.slow

COUNTRIES = ("Belgium", "France", "Italy", "Spain")
QUICK = {"download_retries": 0}


def content(tmp_path, places=COUNTRIES, counts=FLAT[:20], **options):
    return write_series(tmp_path / "scratch.csv", dict.fromkeys(places, counts), **options).read_bytes()


def test_a_download_is_kept_byte_for_byte_and_asked_for_conditionally(tmp_path):
    body, data = content(tmp_path), tmp_path / "data"
    with serving() as server:
        url = server.reply("/flu.csv", Reply(body, headers={"ETag": '"1"'}))
        first, second = run_to_observations(data, {"flu": url}), run_to_observations(data, {"flu": url})
        assert server.requests[1].headers["If-None-Match"] == '"1"'

    assert [first.feeds[0].state, second.feeds[0].state] == ["new", "unchanged"]
    ((checksum, address),) = query(data, "select checksum, address from feed_files")
    assert gzip.decompress((data / f"raw/{checksum}.gz").read_bytes()) == body
    assert address == url


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        (lambda _: Reply(status=503), "503"),
        (lambda _: Reply(status=404), "404"),
        (lambda _: Reply(b""), "empty"),
        (lambda _: Reply(b"<!DOCTYPE html><html><body>Sorry</body></html>"), "HTML"),
        (lambda path: Reply(content(path), cut_at=300), "flu.csv"),
        (lambda path: Reply(content(path, COUNTRIES[:2])), "2 of the 4 regions"),
        (lambda path: Reply(content(path, counts=FLAT[:5], start=day(15))), "60 of the 80 days of history"),
        (lambda path: Reply(content(path, counts=FLAT[:20] * 0)), "16,000 of the 16,000 cases"),
    ],
)
def test_a_bad_version_leaves_the_last_good_data_and_the_other_feeds_go_on(tmp_path, reply, cause):
    data, other = tmp_path / "data", tmp_path / "other.csv"
    with serving() as server:
        url = server.reply("/flu.csv", content(tmp_path), reply(tmp_path))
        run_to_observations(data, {"flu": url}, regions=["BEL"])
        write_series(other, {"Peru": FLAT[:20]})
        summary = run_to_observations(data, {"flu": url, "rsv": other}, regions=["PER"], **QUICK)

    (problem,) = summary.problems
    assert cause in problem
    assert query(data, "select source, count(*) from observations group by 1 order by 1") == [
        ("flu", 80),
        ("rsv", 20),
    ]
    assert cause in value(data, "select problem from sources where source = 'flu'")
    assert value(data, "select status from runs order by run_id desc limit 1") == "partial"


def test_a_version_that_was_set_aside_is_logged_once_and_can_be_accepted_on_purpose(tmp_path):
    data, path = tmp_path / "data", tmp_path / "flu.csv"
    path.write_bytes(content(tmp_path))
    run(data, {"flu": path})
    path.write_bytes(content(tmp_path, COUNTRIES[:1]))
    for _ in range(2):
        assert "--accept-loss" in run(data, {"flu": path}).problems[0]
    assert not run(data, {"flu": path}, accept_loss=True).problems

    statuses = query(data, "select status from feed_files order by known_at")
    assert statuses == [("accepted",), ("set aside",), ("accepted",)]
    assert query(data, "select distinct region from signals") == [("BEL",)]
    assert query(data, "select change, count(*) from revisions group by 1") == [("removed", 60)]


def test_revisions_show_both_values_and_the_past_knows_nothing(tmp_path):
    data, path = tmp_path / "data", tmp_path / "flu.csv"
    run_to_observations(data, {"flu": write_series(path, {"Belgium": [5, 6, 7]})})
    run_to_observations(data, {"flu": write_series(path, {"Belgium": [5, 6, 9, 8]})})
    assert query(data, "select date, new_cases_before, new_cases_after from revisions") == [(day(2), 7, 9)]
    assert value(data, "select count(*) from observations_as_of(?)", [date.today() - timedelta(days=2)]) == 0


def test_a_changed_reading_setting_reads_the_same_file_again(tmp_path):
    data, path = tmp_path / "data", write_series(tmp_path / "flu.csv", {"Belgium": FLAT[:20]})
    run_to_observations(data, {"flu": path})
    run_to_observations(data, {"flu": path}, sources={"flu": {"populations": {"Belgium": 1000}}})
    assert value(data, "select population from regions") == 1000


def test_with_no_feed_at_all_the_error_gives_the_causes_and_points_to_the_sample(tmp_path):
    with pytest.raises(GammawatchError, match=r"(?s)absent\.csv: there is no such file.*--sample"):
        run_whole(tmp_path / "data", {"flu": tmp_path / "absent.csv"})
    assert not (tmp_path / "data/warehouse.duckdb").exists()


def test_secrets_in_addresses_are_stored_nowhere(tmp_path):
    data = tmp_path / "data"
    with serving() as server:
        url = server.reply("/flu.csv", content(tmp_path), Reply(status=500))
        secret = url.replace("//", "//me:hunter2@") + "?token=hunter2"
        hook = server.url("/hunter2").replace("http", "json")
        summaries = [run_whole(data, {"flu": secret}, notify=hook, **QUICK) for _ in range(2)]

    assert len(summaries[1].problems) == 2
    assert "hunter2" not in repr(summaries)
    assert (
        json.loads(value(data, "select max(settings) from runs"))["settings"]["sources"]["flu"]["address"]
        == url
    )
    assert "hunter2" not in repr(
        [query(data, f"from {table}") for table in ("runs", "sources", "feed_files", "notices")]
    )
    assert not [path for path in data.rglob("*") if path.is_file() and b"hunter2" in path.read_bytes()]


def test_a_count_in_the_future_is_refused(tmp_path):
    path = write_series(tmp_path / "flu.csv", {"Belgium": FLAT[:40]}, date.today() - timedelta(days=20))
    with pytest.raises(GammawatchError, match=r"flu\.csv: BEL has a count for .*in the future"):
        run_to_observations(tmp_path / "data", {"flu": path})


def test_a_mistyped_feed_is_forgotten_by_the_next_run(tmp_path):
    data, feed = tmp_path / "data", {"flu": write_series(tmp_path / "flu.csv", {"Belgium": FLAT[:20]})}
    assert run_to_observations(data, feed | {"fku": tmp_path / "absent.csv"}).problems
    run_to_observations(data, feed)
    assert query(data, "select source from sources") == [("flu",)]
