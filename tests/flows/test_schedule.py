"""`serve` and `prefect deploy`, for real, through to a delivered alert."""

import asyncio
import json
import shutil
import signal
from datetime import UTC, datetime
from pathlib import Path

import pytest

from tests.support.pipeline import WAVE, run_to_warehouse, write_series
from tests.support.processes import background, command, free_port, gammawatch, is_listening, wait_until
from tests.support.traps import set_traps, sprung
from tests.support.webhook import webhook
from warehouse.folder import DataFolder
from warehouse.runs import read_runs, save_run

pytestmark = pytest.mark.slow

SETTINGS = """
feeds = ["flu"]
notify = "{url}"
prefect_port = {port}

[sources.flu]
address = "flu.csv"
ended = true
"""


@pytest.fixture
def hook(tmp_path):
    """A folder that has had its first run, and a feed that has since begun to grow."""
    with webhook() as listening:
        listening.port = free_port()
        (tmp_path / "gammawatch.toml").write_text(SETTINGS.format(url=listening.url, port=listening.port))
        feed = write_series(tmp_path / "flu.csv", {"Belgium": WAVE[:55]})
        run_to_warehouse(tmp_path / "gammawatch-data", {"flu": feed}, sources={"flu": {"ended": True}})
        write_series(feed, {"Belgium": WAVE[:85]})
        yield listening


def test_serve_catches_up_once_stops_cleanly_and_after_a_restart_keeps_its_schedule(tmp_path, hook):
    folder, log = DataFolder(tmp_path / "gammawatch-data"), tmp_path / "serve.log"
    (first,) = read_runs(folder)
    save_run(folder, first | {"started_at": datetime(2020, 6, 1)})  # Years of downtime.
    yearly = ("--cron", "0 6 1 1 *", "--timezone", "Europe/Brussels")
    with background("gammawatch", "serve", *yearly, cwd=tmp_path, log=log.name) as server:
        wait_until(lambda: ": ok." in log.read_text(), server)
        assert "already" in gammawatch("serve", cwd=tmp_path, expect=1).stderr
        server.send_signal(signal.SIGTERM)
        assert server.wait(120) == 0
    assert [message["title"] for message in hook.messages] == ["gammawatch: 1 growth alert"]
    assert [record["status"] for record in read_runs(folder)] == ["ok", "ok"]
    assert "Traceback" not in log.read_text()
    assert not is_listening(hook.port)

    write_series(tmp_path / "flu.csv", {"Belgium": WAVE[:120]})
    often = ("--cron", "* * * * * */15")  # Its sixth field counts seconds.
    with background("gammawatch", "serve", *often, cwd=tmp_path, log=log.name) as server:
        wait_until(lambda: log.read_text().count(": ok.") >= 2, server)  # So one at least is the schedule's.
        with (tmp_path / "gammawatch.toml").open("a") as settings:
            settings.write("treshold = 2\n")
        wait_until(lambda: ": failed." in log.read_text() and len(hook.messages) > 2, server)
        server.send_signal(signal.SIGINT)
        assert server.wait(120) == 0
    assert [message["title"] for message in hook.messages[1:3]] == [
        "gammawatch: 1 all-clear",
        "gammawatch: 1 failed run",
    ]
    assert "treshold is not a setting" in hook.messages[2]["message"]


@pytest.mark.parametrize(
    ("last", "status", "kind", "missed"),
    [
        (5, "ok", "run", False),
        (3, "partial", "run", True),
        (5, "failed", "run", True),
        (5, "ok", "rebuild", True),
    ],
)
def test_a_run_is_missed_if_none_has_published_since_the_schedule_struck_in_its_time_zone(
    last, status, kind, missed
):
    # Every worker collects this file, and these take seconds to load.
    from prefect.server.schemas.schedules import CronSchedule

    from flows.server.runner import missed_a_run

    schedule = CronSchedule(cron="0 6 * * *", timezone="Europe/Brussels")  # 04:00 UTC in summer.
    record = {
        "started_at": datetime(2024, 7, 1, last),
        "status": status,
        "settings": json.dumps({"command": kind}),
    }
    assert asyncio.run(missed_a_run(schedule, [record], datetime(2024, 7, 1, 12, tzinfo=UTC))) == missed


def test_prefect_yaml_deploys_and_a_process_worker_delivers_the_alert(tmp_path, hook, prefect):
    shutil.copy(Path(__file__).parents[2] / "prefect.yaml", tmp_path)
    set_traps(tmp_path, "tasks", "models", "warehouse", "numpy", "duckdb")
    options = {"cwd": tmp_path, **prefect.variables}
    command("prefect", "work-pool", "create", "gammawatch", "--type", "process", **options)
    command("prefect", "--no-prompt", "deploy", "--all", **options)
    set_traps(tmp_path, "flows", "prefect", "select")  # Prefect's own `deploy` would take `flows` for ours.
    (deployment,) = prefect.find("deployments")
    assert deployment["schedules"][0]["schedule"]["cron"] == "0 6 * * *"
    (flow,) = prefect.find("flows", flows={"id": {"any_": [deployment["flow_id"]]}})
    assert (deployment["name"], flow["name"]) == ("daily", "gammawatch-daily")
    prefect.post(f"deployments/{deployment['id']}/create_flow_run")
    worked = command("prefect", "worker", "start", "--pool", "gammawatch", "--run-once", **options)
    assert [message["title"] for message in hook.messages] == ["gammawatch: 1 growth alert"], worked.stderr
    assert not sprung(tmp_path)
