"""What is told when revisions and sources move alerts about. Days are numbers from the first."""

from dataclasses import replace
from datetime import datetime

from hypothesis import given
from hypothesis import strategies as st

from tasks.notices.ledger import Ledger
from tasks.notices.news import Newsdesk
from tasks.notices.standings import Alert, Standing
from tests.support.pipeline import START, day


def account(today, *turns, source="owid"):
    """Alerts open and close in turn on these days."""
    kinds = ["growth", "all_clear"] * len(turns)
    alerts = [
        Alert(f"{source}:{kind}:{n}", kind, day(n), 1.2, "") for kind, n in zip(kinds, turns, strict=False)
    ]
    return Standing(
        source, "BEL", "Belgium", day(today), [alert for alert in alerts if alert.date <= day(today)]
    )


def told(first, *later):
    """Each run sees one account, or a list with the best first."""
    desk = Newsdesk(Ledger(), "run", datetime(2024, 1, 1))
    desk.begin_watching("BEL", first)
    for seen in later:
        accounts = seen if isinstance(seen, list) else [seen]
        sent = [notice for notice in desk.ledger.notices if notice.kind != "withdrawn"]
        desk.review("BEL", accounts[0], {one.source: one for one in accounts}, sent)
    return [
        (notice.withdraws and f"not {notice.withdraws}") or (notice.kind, (notice.date - START).days)
        for notice in desk.ledger.notices
    ]


def test_the_first_run_tells_nothing_and_later_turns_are_told_once():
    runs = [account(today, 2, 20, 30) for today in (10, 11, 20, 20, 21, 31, 32)]
    assert told(*runs) == [("all_clear", 20), ("growth", 30)]


def test_an_alert_that_a_revision_moves_is_not_repeated():
    assert told(account(9), account(10, 10), account(11, 8), account(12, 12), account(13, 11)) == [
        ("growth", 10)
    ]


def test_an_alert_that_a_revision_brings_into_the_past_is_told():
    assert told(account(10), account(11, 7)) == [("growth", 7)]


def test_an_alert_whose_ground_is_gone_is_withdrawn_once_and_gets_no_all_clear():
    assert told(account(9), account(10, 10), account(11), account(12)) == [("growth", 10), "not growth"]


def test_a_closed_alert_whose_ground_is_gone_is_not_withdrawn_since_its_all_clear_superseded_it():
    runs = account(9), account(10, 10), account(20, 10, 20), account(25)
    assert told(*runs) == [("growth", 10), ("all_clear", 20)]


def test_a_revision_that_leaves_the_last_word_true_withdraws_and_repeats_nothing():
    runs = account(9), account(10, 10), account(20, 10, 20), account(60, 10, 20), account(61, 10, 50)
    assert told(*runs) == [("growth", 10), ("all_clear", 20)]


def test_an_all_clear_whose_ground_is_gone_is_withdrawn_and_the_true_one_follows():
    runs = account(9), account(10, 10), account(20, 10, 20), account(21, 10), account(30, 10, 30)
    assert told(*runs) == [("growth", 10), ("all_clear", 20), "not all_clear", ("all_clear", 30)]


def test_an_all_clear_that_a_revision_moves_earlier_is_told_once():
    runs = account(9), account(10, 10), account(19, 10), account(20, 10, 17), account(21, 10, 18)
    assert told(*runs) == [("growth", 10), ("all_clear", 17)]


def test_an_all_clear_in_the_past_waits_for_a_while_if_growth_is_likely_today():
    runs = account(9), account(10, 10), replace(account(27, 10, 20), may_grow=True)
    assert told(*runs) == told(*runs, account(34, 10, 20, 34)) == [("growth", 10)]
    for later in (account(34, 10, 20), replace(account(41, 10, 20), may_grow=True)):
        assert told(*runs, later) == [("growth", 10), ("all_clear", 20)]


def test_a_change_of_best_source_repeats_nothing():
    jhu = [account(today, 11, 32, source="jhu") for today in (12, 31, 33)]
    runs = account(9), account(10, 10), [jhu[0], account(10, 10)], account(30, 10, 30), jhu[1], jhu[2]
    assert told(*runs) == [("growth", 10), ("all_clear", 30)]


def test_a_new_best_source_that_never_saw_the_growth_ends_the_alert_only_once_the_old_one_is_long_silent():
    runs = [account(9), account(10, 10), [account(20, source="jhu"), account(10, 10)]]
    assert told(*runs) == [("growth", 10)]
    assert told(*runs, [account(25, source="jhu"), account(10, 10)]) == [("growth", 10), "not growth"]


def test_a_look_at_the_past_tells_and_withdraws_nothing():
    assert told(account(9), account(10, 10), account(5), account(11, 10)) == [("growth", 10)]


def test_after_a_gap_only_the_present_state_is_told():
    assert told(account(9), account(200, 10, 30, 150, 190, 198)) == [("growth", 198)]
    assert told(account(9), account(200, 150, 190)) == []
    assert told(account(9), account(10, 10), account(50, 10, 30, 40)) == [("growth", 10), ("growth", 40)]
    assert told(account(9), account(10, 10), account(50, 10, 20, 30, 40))[1:] == [("all_clear", 40)]


@given(
    st.lists(st.tuples(st.integers(0, 20), st.sets(st.integers(0, 120), max_size=5)), min_size=1, max_size=8)
)
def test_however_the_past_is_rewritten_the_last_word_matches_the_data_and_a_repeat_adds_nothing(versions):
    desk, today = Newsdesk(Ledger(), "run", datetime(2024, 1, 1)), 0
    desk.begin_watching("BEL", account(0))

    def review(now):
        sent = [notice for notice in desk.ledger.notices if notice.kind != "withdrawn"]
        desk.review("BEL", now, {"owid": now}, sent)
        return len(desk.ledger.notices)

    for step, turns in versions:
        today += step
        now = account(today, *sorted(turns))
        assert review(now) == review(now)
        assert desk.ledger.told["BEL"].is_open == now.is_open(now.date)


def test_the_end_long_ago_of_an_alert_that_was_never_sent_is_history():
    assert told(account(20, 10), account(300, 10, 40)) == []
