"""The server of `serve`: closed to others, open to its own pages, pruned, and leaving nothing when killed."""

import sqlite3
from contextlib import closing, contextmanager
from types import SimpleNamespace

import httpx
import psutil
import pytest
from websockets.exceptions import WebSocketException
from websockets.sync.client import connect

from tests.support.browser import chromium, watched_page
from tests.support.http import Reply, serving
from tests.support.pipeline import FLAT, write_series
from tests.support.processes import background, free_port, wait_until
from tests.support.traps import set_traps, sprung
from tests.support.webhook import webhook
from warehouse.folder import DataFolder
from warehouse.runs import read_runs

pytestmark = pytest.mark.slow

SETTINGS = """
feeds = ["flu"]
notify = "{notify}"
prefect_port = {port}
cron = "0 6 1 1 *"
workers = 2

[sources.flu]
address = "{feed}"
ended = true
"""


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    root, port = tmp_path_factory.mktemp("serve"), free_port()
    with webhook() as hook:
        feed = hook.server.reply("/flu.csv", write_series(root / "flu.csv", {"Belgium": FLAT}).read_bytes())
        (root / "gammawatch.toml").write_text(SETTINGS.format(notify=hook.url, port=port, feed=feed))
        set_traps(root, "tasks", "models", "flows", "numpy", "multiprocessing", "socket")
        folder = DataFolder(root / "gammawatch-data")
        yield SimpleNamespace(root=root, folder=folder, hook=hook, pages=f"http://127.0.0.1:{port}")


@contextmanager
def served(home):
    with serving() as proxy:
        variables = {"http_proxy": proxy.url(), "no_proxy": "intranet", "PREFECT_CLIENT_MAX_RETRIES": "1"}
        variables["GAMMAWATCH_WORKERS"] = None  # The settings file has them.
        with background("gammawatch", "serve", cwd=home.root, log="log", **variables) as process:
            wait_until(lambda: "Prefect's pages" in (home.root / "log").read_text(), process)
            yield process
    assert (proxy.requests, sprung(home.root)) == ([], [])


def password(home):
    return (home.folder.prefect / "password").read_text().strip()


def ask(home, path, **options):
    options = {"auth": tuple(password(home).split(":")), "json": {}} | options
    return httpx.post(f"{home.pages}/api/{path}", timeout=60, trust_env=False, **options)


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


class TestWhileItServes:
    @pytest.fixture(scope="class")
    @classmethod
    def serve(cls, home):
        with served(home) as process:
            wait_until(lambda: ": ok." in (home.root / "log").read_text(), process)
            yield process

    def test_the_api_wants_the_password_which_only_its_owner_can_read(self, home, serve):
        assert ask(home, "flow_runs/filter", auth=None).status_code == 401
        assert ask(home, "flow_runs/filter").status_code == 200
        assert (home.folder.prefect / "password").stat().st_mode & 0o077 == 0
        assert password(home) not in (home.root / "log").read_text()
        stream = f"{home.pages.replace('http', 'ws')}/api/events/in"
        with pytest.raises(WebSocketException), connect(stream, proxy=None):
            pass

    def test_another_page_gets_nothing_and_prefects_own_work(self, home, serve):
        with chromium() as browser, watched_page(browser) as (page, _), serving() as other:
            page.goto(other.reply("/", Reply(b"<p>", headers={"Content-Type": "text/html"})))
            read = "url => fetch(url).then(() => 'read', () => 'refused')"
            assert page.evaluate(read, f"{home.pages}/api/health") == "refused"

            page.set_default_timeout(200_000)
            page.goto(home.pages)
            page.locator("input[type=password]").fill(password(home))
            page.keyboard.press("Enter")
            page.get_by_role("link", name="Deployments").first.click()
            page.get_by_text("gammawatch-daily").first.wait_for()

    def test_when_it_is_killed_its_run_ends_too_and_tells_of_no_failure(self, home, serve):
        body = (home.root / "flu.csv").read_bytes()
        home.hook.server.reply("/flu.csv", Reply(body + b"\n", cut_at=10, stall=True))
        asked = len(home.hook.server.requests)
        (deployment,) = ask(home, "deployments/filter").json()
        ask(home, f"deployments/{deployment['id']}/create_flow_run").raise_for_status()
        wait_until(lambda: len(home.hook.server.requests) > asked, serve)
        home.hook.server.reply("/flu.csv", body)
        family = psutil.Process(serve.pid).children(recursive=True)
        serve.kill()
        wait_until(lambda: all(map(is_gone, family)))
        assert [run["status"] for run in read_runs(home.folder)] == ["ok", "running"]
        assert home.hook.messages == []


def test_old_flow_runs_are_pruned_and_the_death_of_its_server_stops_it_and_is_told(home):
    def count(table):
        with closing(sqlite3.connect(home.folder.prefect / "serve.db", timeout=60)) as database:
            return database.execute(f"select count(*) from {table}").fetchone()[0]

    finished = "flow_run where state_type = 'COMPLETED'"
    if not home.folder.exists:  # This test was chosen alone.
        with served(home) as process:
            wait_until(lambda: count(finished), process)
    before, logs = password(home), count("log")
    with closing(sqlite3.connect(home.folder.prefect / "serve.db", timeout=60)) as database, database:
        aged = "update flow_run set end_time = datetime('now', '-31 days') where state_type = 'COMPLETED'"
        assert database.execute(aged).rowcount == 1
    with served(home) as process:
        wait_until(lambda: not count(finished) and not count("artifact") and count("log") < logs, process)
        assert password(home) == before
        children = psutil.Process(process.pid).children()
        next(child for child in children if "flows.server.process" in child.cmdline()).kill()
        assert process.wait(400) == 1
    assert "`gammawatch serve` has stopped. Prefect's API at" in home.hook.messages[-1]["message"]
    assert read_runs(home.folder)[-1]["status"] == "failed"
