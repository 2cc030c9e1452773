"""The weekly briefing on its way to a route."""

import base64
import shutil
from datetime import date, timedelta

import pytest
from pydantic import ValidationError

from tasks.notices.briefings import send_briefings
from tasks.options.notices import Route
from tasks.options.settings import Settings
from tasks.report.briefing import make_briefing
from tasks.upkeep.health import examine
from tests.support.mail import mailbox
from tests.support.pipeline import FLAT, WAVE, run_to_warehouse, write_series
from tests.support.services import REPORT, stand_in
from tests.support.webhook import webhook
from warehouse.folder import DataFolder
from warehouse.reader import open_warehouse

MONDAY = date(2025, 1, 6)
SOURCES = {"flu": {"disease": "influenza", "ended": True}, "rsv": {"ended": True}}


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    root = tmp_path_factory.mktemp("briefed")
    feed = write_series(root / "feed.csv", {"Belgium": WAVE[:85], "Peru": FLAT[:85]})
    run_to_warehouse(root / "data", dict.fromkeys(SOURCES, feed), sources=SOURCES)
    return root / "data"


@pytest.fixture
def folder(published, tmp_path):
    return DataFolder(shutil.copytree(published, tmp_path / "data"))


def routed(url, **route):
    return Settings(
        routes={"team": {"url": url, "briefing": "Monday"} | route}, report_url=REPORT, sources=SOURCES
    )


def test_it_goes_at_once_then_each_monday_or_with_the_first_run_after(folder):
    sent_on = []
    with webhook() as hook:
        for days in (-2, -1, 0, 0, 1, 6, 9, 10, 14, 40):
            before = len(hook.messages)
            assert send_briefings(folder, routed(hook.url), MONDAY + timedelta(days)) == []
            sent_on += [days] * (len(hook.messages) - before)
    assert sent_on == [-2, 0, 9, 14, 40]


def test_it_is_of_the_routes_regions_and_diseases_with_the_page_attached(folder):
    with open_warehouse(folder) as connection:
        expected = make_briefing(connection, ["Belgium"], ["influenza"])
    with mailbox() as box, webhook() as hook:
        send_briefings(folder, routed(f"{box.url} {hook.url}", regions=["Belgium"], diseases=["influenza"]))
    (mail,), (sent,) = box.messages, hook.messages
    assert sent["message"] == f"{expected.text}\n\n{REPORT}"
    assert "Peru" not in sent["message"]
    assert "rsv" not in sent["message"].lower()
    assert base64.b64decode(sent["attachments"][0]["base64"]).decode() == expected.html
    (page,) = mail.iter_attachments()
    assert (page.get_filename(), page.get_payload(decode=True).decode()) == (
        expected.file_name,
        expected.html,
    )


@pytest.mark.parametrize(("service", "refused"), [("ntfy", 1), ("slack", 0), ("slack-bot", 1), ("teams", 0)])
def test_a_service_that_takes_no_file_gets_the_words_and_the_link_once(folder, service, refused):
    with stand_in(service) as server:
        for _ in range(2):
            assert send_briefings(folder, routed(server.url)) == []
    (text,) = server.texts
    assert "Belgium" in text
    assert REPORT in text
    assert server.requests == 1 + refused


def test_a_phone_gets_its_beginning_in_a_few_messages(folder):
    with stand_in("sms") as server:
        assert send_briefings(folder, routed(server.url)) == []
    assert 1 <= server.requests == len(server.texts) <= 3


def test_a_failure_needs_attention_and_only_that_address_gets_it_later(folder):
    with mailbox() as box, webhook() as hook:
        settings = routed(f"{hook.url} {box.url}")
        box.refusing = True
        assert "address 2" in send_briefings(folder, settings, MONDAY)[0]
        assert "briefing" in examine(folder, settings).needs_attention[-1]
        box.refusing = False
        assert send_briefings(folder, settings, MONDAY + timedelta(1)) == []
    assert len(hook.messages) == len(box.messages) == 1
    assert not examine(folder, settings).needs_attention


def test_only_a_route_that_asks_gets_one_and_it_may_ask_for_nothing_else(folder):
    with webhook() as hook:
        send_briefings(folder, routed(hook.url, briefing=False))
    assert hook.messages == []
    assert Route(url="json://x", briefing=True, kinds=["briefing"]).briefing == "monday"
    for wrong in ({"briefing": "weekly?"}, {"kinds": ["briefing"]}):
        with pytest.raises(ValidationError, match="monday"):
            Route(url="json://x", **wrong)
