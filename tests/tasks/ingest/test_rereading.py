"""A stored source under a reader that sees more in its file than the one that stored it."""

from datetime import date, timedelta

import pytest

from tests.support.pipeline import epidemic, query, run_to_observations, run_without_models, value
from tests.support.webhook import webhook

pytestmark = pytest.mark.slow

WEEKS = epidemic((20, 0), (6, 0.4), (8, -0.4))
FIRST_MONDAY = date(2024, 1, 1)


def mondays(path, weeks):
    rows = (f"{FIRST_MONDAY + timedelta(weeks=n)},{count}\n" for n, count in enumerate(WEEKS[:weeks]))
    path.write_text("date,new_cases\n" + "".join(rows))
    return {"flu": path}


@pytest.mark.parametrize("moved_at", [22, 24, 28])
def test_mondays_that_become_first_days_keep_their_history_and_tell_nothing_twice(tmp_path, moved_at):
    data, file = tmp_path / "data", tmp_path / "flu.csv"
    with webhook() as hook:
        for weeks in sorted({20, moved_at - 1, moved_at, 25, 31}):
            as_before = {"week_dates": "last"} if weeks <= moved_at else {}
            for reading in [as_before, {}][: 1 + (weeks == moved_at)]:
                source = {"ended": True, "level_thresholds": (100, 300, 500, 5000), **reading}
                summary = run_without_models(
                    data, mondays(file, weeks), notify=hook.url, sources={"flu": source}
                )
                assert not summary.problems
                assert reading or weeks > moved_at or not summary.notices_queued
    kinds = [name.split(":")[2] for name in hook.notice_ids]
    assert [kind for kind in kinds if kind != "level"] == ["growth", "all_clear"]
    assert query(data, "select distinct dayname(date) from observations") == [("Sunday",)]
    assert value(data, "select count(*) from observation_history where dayname(date) = 'Monday'") == moved_at


def test_a_source_that_is_stored_as_a_sum_stays_one(tmp_path):
    rows = [
        f"2024-03-0{day},P{place},{age},{day}\n"
        for day in (1, 2, 3)
        for place in "ab"
        for age in ("0-9", "10+")
    ]
    (file := tmp_path / "flu.csv").write_text("date,provincie,age,new_cases\n" + "".join(rows))

    def places(folder, **reading):
        source = {"repeated_days": "sum", **reading}
        assert not run_to_observations(tmp_path / folder, {"flu": file}, sources={"flu": source}).problems
        return query(
            tmp_path / folder, "select region, sum(new_cases) from observations group by 1 order by 1"
        )

    assert places("stored", places_are="none") == places("stored") == [("FLU-ALL", 24)]
    assert places("new") == [("FLU-PA", 12), ("FLU-PB", 12)]


def test_the_first_version_alone_says_how_it_was_read(tmp_path):
    first, later = (
        run_to_observations(tmp_path / "data", mondays(tmp_path / "f.csv", weeks)) for weeks in (9, 10)
    )
    assert first.feeds[0].reading == (
        "'new_cases' as new cases; 'date' as date",
        "weeks that end on Sunday, from the dates of their first days; 9 of 9 rows used",
        "newest new cases, on 2024-03-03: flu 200",
    )
    assert later.feeds[0].reading == ()
