"""What each service gets: whole notices, within its limits and in its format."""

import html
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tasks.notices.delivery import deliver
from tasks.notices.ledger import Ledger, Notice
from tasks.notices.packing import pack
from tasks.notices.services import services_of
from tasks.options.notices import Route
from tests.support.mail import mailbox
from tests.support.services import ADDRESSES, REPORT, alert, outbox, stand_in
from tests.support.webhook import Webhook, webhook
from warehouse.runs import utc_now

pytestmark = pytest.mark.slow

SEASON = [*map(alert, range(24)), *(alert(number, "rsv", unit="detections") for number in range(6))]
LINK = f"{REPORT}#region=R001&source=influenza"


def ids(notices):
    return sorted(notice["name"] for notice in notices)


@pytest.mark.parametrize(
    ("service", "most"),
    [
        *(("slack", 3), ("slack-blocks", 7), ("ntfy", 5), ("teams", 1), ("discord", 11)),
        *(("mattermost", 5), ("telegram", 5), ("google-chat", 5), ("json", 1)),
    ],
)
def test_the_start_of_a_season_arrives_whole_in_few_messages_and_leads_with_a_summary(
    tmp_path, service, most
):
    with stand_in(service) as server:
        folder, settings = outbox(tmp_path, SEASON, chat={"url": server.url, "form": "full"})
        assert deliver(folder, settings) == []
    assert sorted(server.notice_ids) == ids(SEASON)
    assert server.requests == len(server.texts) <= most
    assert all(text.count("GROWTH") == text.count("Notice ") for text in server.texts)
    lead = server.texts[0].partition("GROWTH")[0]
    assert "influenza admissions: 24 growth alerts. Growing: Région 23, Région 22," in lead
    assert "rsv detections: 6 growth alerts." in lead
    assert "cases" not in "".join(server.texts)
    assert not Ledger.load(folder).undelivered


def test_text_messages_name_every_region_in_a_few(tmp_path):
    with stand_in("sms") as server:
        assert deliver(*outbox(tmp_path, SEASON, phone={"url": server.url})) == []
    assert server.requests == len(server.texts) <= 4
    assert len(re.findall(r"Région \d+", "".join(server.texts))) == 30
    assert all("GROWTH" in text for text in server.texts)
    assert "GROWTH rsv detections" in "".join(server.texts)


@pytest.mark.parametrize(
    ("service", "written"),
    [
        ("slack", f"<{html.escape(LINK)}|Open the report>"),
        ("slack-blocks", f"<{html.escape(LINK)}|Open the report>"),
        ("teams", f"\n\n[Open the report]({LINK})\n\n"),
        ("telegram", f'<a href="{html.escape(LINK)}">Open the report</a>'),
        ("google-chat", "|Open the report>"),
        *((service, f"\n{LINK}\n") for service in ("ntfy", "discord", "mattermost", "json")),
    ],
)
def test_a_link_is_written_as_its_service_reads_one(tmp_path, service, written):
    with stand_in(service) as server:
        deliver(*outbox(tmp_path, [alert(1)], chat={"url": server.url}))
    assert written in server.texts[0]
    assert LINK in html.unescape(server.texts[0])
    assert "\\" not in server.texts[0]


@pytest.mark.parametrize("service", sorted(ADDRESSES.keys() - {"json"}))
@pytest.mark.parametrize("form", ["full", "brief"])
def test_a_regions_name_calls_nobody_and_makes_no_link(tmp_path, service, form):
    calls = ("@channel", "@everyone", "<!here>", "<@U1>", "<users/all>", "<at>a</at>", "[a](b)")
    with stand_in(service) as server:
        notice = alert(1, name=" ".join(calls) + "\nALL CLEAR")
        deliver(*outbox(tmp_path, [notice], chat={"url": server.url, "form": form}))
    text = "".join(server.texts)
    assert "everyone" in text
    assert not [call for call in (*calls, "\nALL CLEAR") if call in text]


def test_each_message_is_struck_off_by_itself(tmp_path):
    with stand_in("ntfy") as server:
        folder, settings = outbox(tmp_path, SEASON, phone={"url": server.url, "form": "full"})
        server.refusal = lambda text: 503 if len(server.texts) == 2 else None
        (problem,) = deliver(folder, settings)
        assert f"{30 - len(server.notice_ids)} undelivered" in problem
        assert server.requests == 3
        server.refusal = lambda text: None
        assert deliver(folder, settings) == []
    assert sorted(server.notice_ids) == ids(SEASON)


def test_a_server_with_a_lower_limit_than_usual_gets_smaller_messages(tmp_path):
    with stand_in("json") as server:
        server.refusal = lambda text: 413 if len(text) > 3000 else None
        assert deliver(*outbox(tmp_path, SEASON, hook={"url": server.url})) == []
    assert sorted(server.notice_ids) == ids(SEASON)


def test_a_route_can_state_its_limit(tmp_path):
    with stand_in("json") as server:
        deliver(*outbox(tmp_path, SEASON, hook={"url": f"{server.url}?overflow=truncate", "max_bytes": 2000}))
    assert 1500 < max(len(text.encode()) for text in server.texts) <= 2000
    assert sorted(server.notice_ids) == ids(SEASON)


def test_a_notice_that_is_refused_holds_up_only_the_later_ones_of_its_region(tmp_path):
    notices = [*SEASON[:6], alert(2, kind="all_clear")]
    with stand_in("json") as server:
        server.refusal = lambda text: 400 if re.search(r"GROWTH.*Région 2\b", text) else None
        folder, settings = outbox(tmp_path, notices, hook={"url": server.url})
        assert "2 undelivered" in deliver(folder, settings)[0]
    assert [notice.region for notice in Ledger.load(folder).undelivered] == ["R002", "R002"]


def test_a_service_that_refuses_everything_is_not_asked_for_each_notice(tmp_path):
    with stand_in("slack") as server:
        server.refusal = lambda text: 400
        assert "30 undelivered" in deliver(*outbox(tmp_path, SEASON, chat={"url": server.url}))[0]
    assert server.requests < 20


def test_a_notice_too_long_for_its_service_is_shortened_and_keeps_its_id(tmp_path):
    failure = {"name": "run_failed:7", "kind": "run_failed", "message": "Γ went wrong. " * 2000}
    with stand_in("ntfy") as server:
        assert deliver(*outbox(tmp_path, [failure], phone={"url": server.url})) == []
    assert server.texts[0].endswith("...\nNotice run_failed:7")


def test_of_two_addresses_the_one_that_took_a_notice_never_gets_it_again(tmp_path):
    with webhook("/hunter2") as hook, mailbox() as box:
        folder, settings = outbox(tmp_path, SEASON, both={"url": f"{box.url}, {hook.url}"})
        hook.answer(500)
        for _ in range(2):
            (problem,) = deliver(folder, settings)
        assert "address 2: the service answered with HTTP status 500" in problem
        assert "hunter2" not in (folder.notices / "ledger.json").read_text()
        hook.answer(200)
        swapped = settings.model_copy(update={"routes": {"both": Route(url=f"{hook.url} {box.url}")}})
        assert deliver(folder, swapped) == []
    assert (len(box.messages), len(hook.messages)) == (1, 3)
    assert not Ledger.load(folder).undelivered


def test_an_address_that_is_not_understood_holds_up_no_other_and_can_be_removed(tmp_path):
    with webhook() as hook:
        folder, settings = outbox(tmp_path, SEASON[:1], both={"url": f"nonsense://x {hook.url}"})
        assert "address 1: Apprise does not understand" in deliver(folder, settings)[0]
        assert deliver(folder, settings.model_copy(update={"routes": {"both": Route(url=hook.url)}})) == []
    assert len(hook.messages) == 1
    assert not Ledger.load(folder).undelivered


def test_a_route_hears_of_its_diseases_and_of_the_operators_notices(tmp_path):
    stale = {"name": "feed_stale:influenza", "kind": "feed_stale", "message": "Stale.", "source": "influenza"}
    with webhook() as everything:
        children = Webhook(everything.server, "/rsv")
        routes = {"all": {"url": everything.url}, "rsv": {"url": children.url, "diseases": ["RSV"]}}
        deliver(*outbox(tmp_path, [*SEASON, stale], **routes))
    assert sorted(children.notice_ids) == ids([*SEASON[24:], stale])
    assert len(everything.notice_ids) == 31


@given(
    names=st.lists(st.text(st.characters(codec="utf-8"), min_size=1, max_size=300), min_size=1, max_size=12),
    limit=st.integers(60, 5000),
    service=st.sampled_from(["ntfy", "teams", "discord", "sms"]),
    brief=st.booleans(),
)
def test_whatever_the_names_and_the_limit_each_notice_is_in_one_message_that_fits(
    names, limit, service, brief
):
    made = [alert(number, name=name) for number, name in enumerate(names)]
    notices = [Notice(notice_id=one["name"], queued_at=utc_now(), run_id="1", **one) for one in made]
    (target,) = services_of(Route(url=ADDRESSES[service], max_bytes=limit))
    messages = pack(notices, target, REPORT, utc_now().date(), brief=brief)
    assert sorted((one for message in messages for one in message.notices), key=notices.index) == notices
    for message in messages:
        assert len((message.title + target.style.write(message.paragraphs)).encode()) <= limit
