"""A real scheduler and two worker processes, each in a folder of its own."""

from contextlib import ExitStack

import pytest

from tests.support.pipeline import differing, results, run
from tests.support.processes import background, free_port, is_listening, wait_until
from tests.support.shared import shared

pytestmark = pytest.mark.slow

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


def test_dask_gives_the_tables_of_a_local_run_also_when_a_worker_is_killed(tmp_path, prefect):
    """The whole run has a server of our own, past whose password the workers must get."""
    distributed = pytest.importorskip("distributed", reason="needs the extra gammawatch[dask]")
    feed, port = shared("feeds/jhu/2020-08-15"), free_port()
    modelled = run(tmp_path / "local", {"jhu-us": feed}).regions_modelled
    address = f"tcp://127.0.0.1:{port}"
    with ExitStack() as stack:

        def start(name, *arguments, **variables):
            (tmp_path / name).mkdir()
            return stack.enter_context(background(*arguments, cwd=tmp_path / name, log="log", **variables))

        scheduler = start("scheduler", "dask", "scheduler", "--port", port, *LOOPBACK)
        wait_until(lambda: is_listening(port), scheduler)
        worker = ("dask", "worker", address, "--nthreads", 1, "--no-nanny", *LOOPBACK)
        workers = [
            start(name, *worker, "--name", name, PREFECT_HOME=str(tmp_path / "home"))
            for name in ("one", "two")
        ]
        client = stack.enter_context(distributed.Client(address, set_as_default=False))
        client.wait_for_workers(2, timeout=300)

        def on_dask(name, **variables):
            arguments = (
                "gammawatch",
                "run",
                "--feed",
                f"jhu-us={feed}",
                "--dask",
                address,
                "--data-dir",
                "data",
            )
            return start(name, *arguments, **variables)

        whole = on_dask("whole")
        assert whole.wait(400) == 0, (tmp_path / "whole/log").read_text()
        assert f"Modelled {modelled} series" in (tmp_path / "whole/log").read_text()
        for name in ("one", "two"):
            assert "authenticate" not in (tmp_path / name / "log").read_text()
            assert "Unauthorized" not in (tmp_path / name / "log").read_text()

        hurt = on_dask("hurt", GAMMAWATCH_BATCH_SIZE="4", **prefect.variables)
        (victim,) = [
            key for key, about in client.scheduler_info()["workers"].items() if about["name"] == "one"
        ]
        wait_until(lambda: client.processing()[victim], hurt)
        workers[0].kill()
        assert hurt.wait(400) == 0, (tmp_path / "hurt/log").read_text()

    for name in ("whole", "hurt"):
        assert not differing(results(tmp_path / "local"), results(tmp_path / name / "data"))
    assert [path.name for path in (tmp_path / "two").iterdir()] == ["log"]
