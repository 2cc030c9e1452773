"""The brief form: when it is used, its order and its length."""

import re
from datetime import date, timedelta

import pytest

from tasks.notices.delivery import deliver
from tasks.notices.ledger import Ledger
from tests.support.services import REPORT, alert, outbox, stand_in

WEEK = date.today() - timedelta(days=5)


def notice(number, kind="growth", at="low", per_100k=1, **fields):
    figures = {
        "date": WEEK,
        "weekly_cases": 1300,
        "week_before": 1000,
        "weekly_per_100k": per_100k,
        "nowcast": True,
        "level": at,
        "trend": "likely declining" if kind == "all_clear" else "growing",
        "alert_active": kind != "all_clear",
    }
    return alert(number, kind=kind, figures=figures, **fields)


def sent(tmp_path, notices, service="slack", **route):
    with stand_in(service) as server:
        folder, settings = outbox(tmp_path, notices, chat={"url": server.url, **route})
        assert deliver(folder, settings) == []
    assert not Ledger.load(folder).undelivered
    return server.texts


@pytest.mark.parametrize(
    ("service", "count", "form", "is_brief"),
    [
        ("slack", 7, None, False),
        ("slack", 8, None, True),
        ("json", 8, None, False),
        ("json", 1, "brief", True),
        ("slack", 8, "full", False),
    ],
)
def test_it_is_the_default_from_eight_notices_on_but_for_webhooks(tmp_path, service, count, form, is_brief):
    text = "".join(sent(tmp_path, map(notice, range(count)), service, form=form))
    assert (text.count("new alert"), text.count("GROWTH")) == ((count, 0) if is_brief else (0, count))


def test_a_summary_leads_and_each_region_has_one_line_with_the_worst_first(tmp_path):
    notices = [
        notice(1, "all_clear", "very high"),
        notice(2, per_100k=3),
        notice(3, per_100k=9),
        notice(4, at="high"),
        notice(4, "level", "high", level="high"),
        notice(5, disease="rsv", at="moderate"),
    ]
    (text,) = sent(tmp_path, notices, "json", form="brief")
    assert text.startswith("SUMMARY\ninfluenza admissions: 3 growth alerts, 1 rise in level, 1 all-clear.")
    assert re.findall(r"^Région (\d)", text, re.M) == list("43215")
    assert f"\ninfluenza admissions (influenza), week to {WEEK}.\nRégion 4: " in text
    assert (
        "\nRégion 4: reached a high level, new alert. About 1,300 admissions (week before 1,000), gr" in text
    )
    assert "\nRégion 1: all clear for growth, but still at a very high level. About" in text
    assert "\nRégion 3: new alert. About 1,300 admissions (week before 1,000), low level, growing.\n" in text
    assert text.endswith(REPORT)


@pytest.mark.parametrize(("service", "most"), [("slack", 2), ("ntfy", 3), ("discord", 5)])
def test_sixty_all_clears_fit_in_1500_words(tmp_path, service, most):
    texts = sent(tmp_path, [notice(number, "all_clear", "very high") for number in range(60)], service)
    assert len(texts) <= most
    assert len(" ".join(texts).split()) <= 1500
    assert len(set(re.findall(r"Région \d+: all clear", "".join(texts)))) == 60


def test_an_old_event_has_its_date_and_a_silent_region_its_last_report(tmp_path):
    old = WEEK - timedelta(days=21)
    silent = alert(3, kind="lapsed", figures={"date": old})
    (text,) = sent(
        tmp_path, [notice(1, date=old), notice(2, "lapsed", date=old), silent], "json", form="brief"
    )
    assert f"Région 1: alert open since {old}. About 1,300" in text
    assert f"Région 2: alert lapsed on {old} in a gap of reports. About 1,300" in text
    assert f"which is no all-clear. Last usable report {old}." in text


def test_of_notices_that_piled_up_in_the_outbox_the_line_gives_the_last_word(tmp_path):
    (text,) = sent(tmp_path, [notice(1), notice(1, "all_clear")], "json", form="brief")
    assert re.findall(r"^Région 1: ([^.]+)", text, re.M) == ["all clear"]


def test_a_notice_that_a_release_queued_without_figures_and_an_operators_notice_are_told(tmp_path):
    failure = {"name": "run_failed:7", "kind": "run_failed", "message": "The disk is full."}
    (text,) = sent(tmp_path, [alert(1), failure], "json", form="brief")
    assert f"Région 1: new alert ({date.today()})." in text
    assert "RUN FAILED: The disk is full." in text
