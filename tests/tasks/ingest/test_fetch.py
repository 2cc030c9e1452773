from tests.support.http import serving
from tests.support.pipeline import query, run_to_observations


def test_a_file_that_serves_several_feeds_is_fetched_and_stored_once(tmp_path):
    table = "date,country,virus,new_cases\n" + "".join(
        f"2024-01-0{day},Belgium,{virus},{count}\n" for day in (1, 2) for virus, count in (("a", 5), ("b", 7))
    )
    with serving() as server:
        url = server.reply("/all.csv", table.encode())
        run_to_observations(
            tmp_path, {"a": url, "b": url}, sources={name: {"where": {"virus": name}} for name in "ab"}
        )
        assert len(server.requests) == 1
    assert query(tmp_path, "select source, sum(new_cases) from observations group by 1 order by 1") == [
        ("a", 10),
        ("b", 14),
    ]
    assert len([path for path in (tmp_path / "raw").rglob("*") if path.is_file()]) == 1
