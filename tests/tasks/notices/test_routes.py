"""What each route hears over a wave: levels, `least_level`, and what stood open before it listened."""

from dataclasses import replace
from datetime import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from tasks.notices.catching_up import catch_up
from tasks.notices.figures import Figures
from tasks.notices.ledger import Ledger
from tasks.notices.news import Newsdesk
from tasks.notices.routing import route
from tasks.notices.standings import LevelChange
from tasks.options.notices import Route
from tests.support.pipeline import day
from tests.tasks.notices.test_news import account
from warehouse.folder import DataFolder
from warehouse.tables.signals import LEVELS


def state(today, level, turns=(), wave_start=0, **reached):
    """Alerts open and close on the days in `turns`; `reached` has the day on which each level first was."""
    plain = account(today, *turns)
    changes = [LevelChange(day(n), name, day(wave_start), f"{name} on {n}") for name, n in reached.items()]
    figures = Figures(
        date=day(today),
        weekly_cases=today,
        level=level,
        trend="growing",
        alert_active=plain.is_open(day(today)),
    )
    return replace(plain, disease="influenza", figures=figures, level_changes=changes)


def step(ledger, now, **routes):
    """One run; gives each route's notices."""
    desk = Newsdesk(ledger, "run", datetime(2024, 1, 1))
    if now.series in ledger.told:
        sent = [notice for notice in ledger.notices if notice.kind in ("growth", "all_clear")]
        desk.review(now.series, now, {now.source: now}, sent)
    else:
        desk.begin_watching(now.series, now)
    route(ledger, {name: Route(url="json://127.0.0.1", **settings) for name, settings in routes.items()})
    catch_up(desk, {now.series: now})
    due = {name: ledger.waiting_for(name) for name in routes}
    for notice in ledger.notices:
        notice.pending = []
    return due


def heard(*states, ledger=None, **settings):
    ledger = ledger or Ledger()
    return [[one.level or one.kind for one in step(ledger, now, a=settings)["a"]] for now in states]


WAVE = [
    state(7, "very low"),
    state(14, "very low", [14]),
    state(21, "low", [14]),
    state(28, "moderate", [14], moderate=28),
    state(35, "high", [14], moderate=28, high=35),
    state(42, "very low", [14, 42], moderate=28, high=35),
]


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, [["growth"], [], ["moderate"], ["high"], ["all_clear"]]),
        ({"least_level": "low"}, [[], ["standing"], ["moderate"], ["high"], ["all_clear"]]),
        ({"least_level": "High"}, [[], [], [], ["high", "standing"], ["all_clear"]]),
        ({"least_level": "very_high"}, [[], [], [], [], []]),
        ({"kinds": ["level"]}, [[], [], ["moderate"], ["high"], []]),
        ({"kinds": ["all_clear"], "diseases": ["Flu"]}, [[], [], [], [], ["all_clear"]]),
    ],
)
def test_a_silenced_alert_is_told_once_its_region_passes_the_level_and_only_then_its_end(settings, expected):
    assert heard(*WAVE, **settings)[1:] == expected


def test_an_unknown_level_silences_nothing_and_a_wrong_one_is_refused():
    assert heard(state(7, None), state(14, None, [14]), least_level="high") == [[], ["growth"]]
    with pytest.raises(ValidationError, match="'medium' is not a level; there are very low, low"):
        Route(url="json://127.0.0.1", least_level="medium")


def test_a_level_is_told_once_in_a_wave_however_revisions_move_it_and_again_in_the_next():
    runs = [
        state(7, "low"),
        state(14, "high", high=14),
        state(21, "low"),
        state(28, "moderate", moderate=28),
        state(35, "high", moderate=28, high=35),
        state(300, "high", wave_start=200, high=300),
    ]
    assert heard(*runs) == [[], ["high"], [], [], [], ["high"]]


def test_after_a_gap_the_present_level_and_alert_are_told_with_todays_figures():
    ledger = Ledger()
    step(ledger, WAVE[0], a={})
    alert, level = step(ledger, state(70, "high", [14, 30, 44], moderate=28, high=50), a={})["a"]
    figures = f"The week to {day(70)} had 70 cases, high level, growing."
    assert alert.message.endswith(f"has been open since {day(44)}. {figures}")
    assert level.message.endswith(f"reached a high level on {day(50)}. {figures}")
    assert heard(WAVE[0], state(90, "low", [14, 60], high=35)) == [[], []]


def test_a_new_route_gets_one_notice_of_what_stands_and_no_end_of_what_it_never_knew():
    ledger = Ledger()
    heard(*WAVE[:5], ledger=ledger)
    due = step(ledger, WAVE[4], a={}, b={}, elsewhere={"regions": ["FRA"]})
    (notice,) = due.pop("b")
    assert "Belgium: alert open. 35 cases, high level, growing." in notice.message
    assert due == {"a": [], "elsewhere": []}
    due = step(ledger, WAVE[5], b={}, c={})
    assert ([one.kind for one in due["b"]], due["c"]) == (["all_clear"], [])


def test_an_alert_known_only_from_that_notice_ends_with_a_word_however_it_ends():
    first = state(21, "low", [14])
    assert heard(first, state(200, "low", [14, 42])) == [["standing"], ["all_clear"]]
    assert heard(first, state(28, "low")) == [["standing"], ["withdrawn"]]
    ledger = Ledger()
    heard(first, ledger=ledger)
    Newsdesk(ledger, "run", datetime(2024, 1, 1)).lose_sight(first.series)
    route(ledger, {})
    assert [one.kind for one in ledger.waiting_for("a")] == ["lapsed"]


def test_a_releases_ledger_gives_no_repeat_and_no_old_level_but_the_news_that_follows(tmp_path):
    folder = DataFolder(tmp_path)
    folder.notices.mkdir()
    told = f'{{"seen_until": "{day(28)}", "kind": "growth", "source": "owid", "date": "{day(14)}"}}'
    (folder.notices / "ledger.json").write_text(
        f'{{"told": {{"influenza/BEL": {told}}}, "audiences": {{"a": {{}}}}}}'
    )
    Ledger.load(folder).save(folder)
    assert heard(*WAVE[3:], ledger=Ledger.load(folder)) == [[], ["high"], ["all_clear"]]


@given(
    st.lists(
        st.tuples(st.sampled_from([None, *LEVELS]), st.sets(st.integers(0, 60), max_size=4)),
        min_size=1,
        max_size=8,
    ),
    st.sampled_from([None, *LEVELS]),
)
def test_however_the_past_is_rewritten_no_route_hears_the_end_of_an_alert_it_never_knew(weeks, least):
    ledger, believes_open = Ledger(), False
    for week, (level, turns) in enumerate(weeks, 1):
        now = state(7 * week, level, sorted(turns))
        for notice in step(ledger, now, a={"least_level": least})["a"]:
            ends = notice.kind == "all_clear" or notice.withdraws == "growth"
            assert believes_open or not ends
            believes_open = not ends and (notice.region is not None or "alert open" in notice.message)
        assert step(ledger, now, a={"least_level": least}) == {"a": []}
        assert now.is_open(now.date) or not believes_open
