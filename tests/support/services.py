"""Stand-ins on loopback for the chat and SMS services, with the limits of the real ones."""

import json
import re
import threading
from contextlib import contextmanager
from datetime import date
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import pytest
from requests.adapters import HTTPAdapter

from tasks.notices.ledger import Ledger
from tasks.notices.routing import route
from tasks.options.settings import Settings
from warehouse.folder import DataFolder
from warehouse.runs import utc_now

ADDRESSES = {
    "slack": "slack://TAAAAAAAA/BBBBBBBBB/cccccccccccccccccccccccc",
    "slack-blocks": "slack://TAAAAAAAA/BBBBBBBBB/cccccccccccccccccccccccc?blocks=yes",
    "slack-bot": "slack://xoxb-1234-1234-abc124/#alerts",
    "ntfy": "ntfy://127.0.0.1:1/topic?mode=private",
    "teams": "workflows://127.0.0.1:1/abcdef/signature",
    "discord": f"discord://{'1' * 18}/{'t' * 64}",
    "mattermost": "mmost://127.0.0.1:1/token",
    "telegram": "tgram://123456789:abcdefg_hijklmnop/100",
    "google-chat": "gchat://space/key/token",
    "sms": f"twilio://AC{'a' * 32}:{'b' * 32}@15550100000/15550100001",
    "json": "json://127.0.0.1:1/hook",
}
REPORT = "https://example.org/my_report/index.html"


def _card(sent):
    return sent["attachments"][0]["content"]["body"][-1]["text"]


# Where each has a message's text, and whether it takes that text in that request.
_RULES = {
    "slack": (lambda sent: sent["attachments"][0]["text"][:8000], lambda text, body: True),
    "slack-bot": (lambda sent: sent["attachments"][0]["text"][:8000], lambda text, body: True),
    "slack-blocks": (
        lambda sent: sent["attachments"][0]["blocks"][1]["text"]["text"],
        lambda text, body: len(text) <= 3000,
    ),
    "ntfy": (
        lambda sent: sent["message"],
        lambda text, body: len(text.encode()) <= 4096 and len(body) <= 8192,
    ),
    "teams": (_card, lambda text, body: len(body) <= 28_000),
    "discord": (lambda sent: sent["content"], lambda text, body: len(text) <= 2000),
    "mattermost": (lambda sent: sent["text"], lambda text, body: len(text) <= 4000),
    "telegram": (lambda sent: sent["text"], lambda text, body: len(text) <= 4096),
    "google-chat": (lambda sent: sent["text"], lambda text, body: len(text) <= 4096),
    "sms": (lambda sent: sent["Body"], lambda text, body: len(text.encode()) <= 160),
    "json": (lambda sent: sent["message"], lambda text, body: True),
}


class StandIn(ThreadingHTTPServer):
    def __init__(self, name):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = ADDRESSES[name]
        self.text_of, self.takes = _RULES[name]
        self.texts, self.requests = [], 0
        # Gives a status to refuse a text with, or None.
        self.refusal = lambda text: None

    @property
    def notice_ids(self):
        return [name for text in self.texts for name in re.findall(r"Notice ([\w:/-]+)", text)]


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        """A Slack bot that lacks `files:write` asks where to upload."""
        self.server.requests += 1
        self._answer(200, {"ok": False, "error": "missing_scope", "needed": "files:write"})

    def do_POST(self):
        body, server = self.rfile.read(int(self.headers["Content-Length"])), self.server
        server.requests += 1
        if query := parse_qs(urlsplit(self.path).query).get("filename"):  # ntfy, without room for files.
            return self._answer(400, {"code": 40014, "error": f"attachments not allowed: {query}"})
        is_json = body.startswith(b"{")
        sent = json.loads(body) if is_json else {key: one for key, (one,) in parse_qs(body.decode()).items()}
        text = server.text_of(sent)
        if status := server.refusal(text) or (None if server.takes(text, body) else 413):
            return self._answer(status, {})
        server.texts.append(text)
        return self._answer(200, None if "/services/" in self.path else {"ok": True, "channel": "C1"})

    def _answer(self, status, content):
        self.send_response(status)
        self.end_headers()
        self.wfile.write(b"ok" if content is None else json.dumps(content).encode())

    def log_message(self, *_):
        pass


@contextmanager
def stand_in(name):
    """Apprise has the services' hosts built in, so every request is turned to loopback before it is made."""
    from apprise.url import URLBase

    with StandIn(name) as server, pytest.MonkeyPatch.context() as patch:
        send = HTTPAdapter.send

        def to_loopback(adapter, request, **options):
            request.url = f"http://127.0.0.1:{server.server_port}{request.path_url}"
            return send(adapter, request, **options | {"proxies": {}})

        patch.setattr(HTTPAdapter, "send", to_loopback)
        patch.setattr(URLBase, "throttle", lambda *_, **__: None)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


def alert(number, disease="influenza", kind="growth", name=None, **fields):
    """A notice of the usual length."""
    name, day = name or f"Région {number}", date.today()
    sentence = "Each infection leads to Γ = 1.42 more (1.21 to 1.66), and the counts double in 9 days. "
    return {
        "name": f"{disease}:R{number:03}:{kind}:{day}",
        "kind": kind,
        "message": f"{name}, {day}: {sentence * 3}".strip(),
        "source": disease,
        "disease": disease,
        "unit": "admissions",
        "region": f"R{number:03}",
        "region_name": name,
        "date": day,
        "total_rate": 1 + number / 100,
    } | fields


def outbox(root, notices, **routes):
    """A data folder with these notices waiting, and the settings that have their routes."""
    settings = Settings(data_dir=root, report_url=REPORT, routes=routes)
    folder, ledger = DataFolder(root), Ledger()
    for notice in notices:
        ledger.add(**notice, queued_at=utc_now(), run_id="1")
    route(ledger, settings.all_routes())
    ledger.save(folder)
    return folder, settings
