"""Real processes for the tests: the command itself, servers, and waiting for them."""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from tasks.ingest.publishers import DEFAULT_FEEDS
from tests.support.forks import as_command, in_process

BIN = Path(sys.executable).parent
# Only a limit for a hung test, however loaded the machine.
PATIENCE_SECONDS = 400
_WITH_PREFECT = ("run", "backfill", "serve")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def environment(**variables):
    """Without the user's own settings, or their Prefect server. A variable that is None is left unset."""
    inherited = {
        name: value for name, value in os.environ.items() if not name.startswith(("PREFECT_", "GAMMAWATCH_"))
    }
    quiet = {"DO_NOT_TRACK": "1", "PREFECT_SERVER_ANALYTICS_ENABLED": "false"}
    quiet["PREFECT_PROFILES_PATH"] = "no-such-profiles.toml"
    quiet["GAMMAWATCH_WORKERS"] = "1"  # Starting more takes longer than modelling a test's few regions.
    # Should a run ever fall back on the default feeds, it must not reach their publishers.
    offline = {f"GAMMAWATCH_SOURCES__{name.upper()}__ADDRESS": "no-such-file" for name in DEFAULT_FEEDS}
    chosen = inherited | quiet | offline | {"PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}"} | variables
    return {name: value for name, value in chosen.items() if value is not None}


def command(*arguments, cwd, expect=0, **variables):
    done = subprocess.run(
        list(map(str, arguments)),
        cwd=cwd,
        env=environment(**variables),
        capture_output=True,
        text=True,
        stdin=subprocess.DEVNULL,
        timeout=PATIENCE_SECONDS,
    )
    assert done.returncode == expect, done.stdout + done.stderr
    return done


def gammawatch(*arguments, cwd, expect=0, **variables):
    """A command without Prefect is forked, which spares it most of its time."""
    if arguments[0] in _WITH_PREFECT or any(name.startswith("PYTHON") for name in variables):
        return command("gammawatch", *arguments, cwd=cwd, expect=expect, **variables)
    arguments = list(map(str, arguments))
    with TemporaryDirectory() as scratch:
        outputs = [Path(scratch, name) for name in ("stdout", "stderr")]
        process = in_process(as_command, arguments, cwd, environment(**variables), outputs)
        process.join(PATIENCE_SECONDS)
        process.kill()
        done = subprocess.CompletedProcess(arguments, process.exitcode, *map(Path.read_text, outputs))
    assert done.returncode == expect, done.stdout + done.stderr
    return done


@contextmanager
def background(*arguments, cwd, log, **variables):
    with (cwd / log).open("w") as output:
        process = subprocess.Popen(
            list(map(str, arguments)),
            cwd=cwd,
            env=environment(**variables),
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
    with process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def wait_until(condition, process=None):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        assert not process or process.poll() is None, "the process ended first"
        time.sleep(0.05)
    return found


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


_SESSION = """
import sys, duckdb
connection = duckdb.connect(sys.argv[1], read_only=sys.argv[2] == "True")
for line in sys.stdin:
    print(connection.execute(line).fetchall(), flush=True)
connection.close()
"""


class Session:
    """An analyst's DuckDB session, in a process of its own."""

    def __init__(self, path, read_only=False):
        arguments = [sys.executable, "-c", _SESSION, str(path), str(read_only)]
        self.process = subprocess.Popen(arguments, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        self.ask("select 1")

    def ask(self, sql):
        print(sql, file=self.process.stdin, flush=True)
        answer = self.process.stdout.readline()
        assert answer, f"the session died on {sql}"
        return answer.strip()

    def crash(self):
        self.process.kill()
        self.process.wait()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.__exit__(None, None, None)
