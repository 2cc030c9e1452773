"""A Prefect server of our own on loopback, for when the user names none.

Prefect's embedded server would do, but it writes to the user's screen and outlives a killed parent.
"""

import gc
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from flows.server import environment
from warehouse.errors import GammawatchError
from warehouse.folder import DataFolder

_START_SECONDS = 300
# Unless the user says otherwise, the server of `serve` forgets a flow run and its logs after 30 days.
_PRUNING = {
    "PREFECT_SERVER_SERVICES_DB_VACUUM_ENABLED": "events,flow_runs",
    "PREFECT_SERVER_SERVICES_DB_VACUUM_RETENTION_PERIOD": str(30 * 24 * 3600),
}


@contextmanager
def prefect_api(
    folder: DataFolder, *, lasting_port: int | None = None, meanwhile: Callable[[], None] = lambda: None
) -> Iterator[str | None]:
    """Enter it before importing Prefect. Gives the address of our server, or None if the user's is used.

    With `lasting_port` the server also has its scheduler and its pages. `meanwhile` is called while the
    server starts, which leaves a core free for seconds.
    """
    if environment.use_named_server(folder):
        yield None
        return
    os.environ.pop("PREFECT_PROFILE", None)  # It is one of the user's, which are not for this server.
    folder.prefect.mkdir(exist_ok=True)
    server = _Server(folder, lasting_port)
    try:
        server.start(meanwhile)
        yield f"http://127.0.0.1:{server.port}"
    finally:
        server.stop()


@contextmanager
def loading() -> Iterator[None]:
    """Imports make little garbage, and a quarter of their time would go to looking for it."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


class _Server:
    def __init__(self, folder: DataFolder, lasting_port: int | None) -> None:
        self.folder, self.is_lasting, self.port = folder, lasting_port is not None, lasting_port or 0
        # A server for one run has a database apart, so that it never meets that of a running `serve`.
        self.database = (folder.prefect / ("serve.db" if self.is_lasting else "run.db")).resolve()
        self.log = self.database.with_suffix(".log")
        self.password = (
            environment.lasting_password(folder) if self.is_lasting else environment.new_password()
        )
        self._process: subprocess.Popen[bytes] | None = None
        self._is_up = False

    def start(self, meanwhile: Callable[[], None]) -> None:
        if not self.is_lasting:
            self._forget_last_run()
        self._launch("lasting" if self.is_lasting else "fresh")
        environment.use_own_server(self.port, self.password)
        meanwhile()
        if not self._hear():
            # A kill or a full disk may have left its database half made, or another release of Prefect may
            # need its migrations. No result lives there.
            self.stop()
            for path in (*self._database_files(), self.log):
                path.replace(path.with_name(f"broken-{path.name}"))
            self._launch("lasting" if self.is_lasting else "once")
            if not self._hear():
                raise self._did_not_start()
        self._is_up = True
        if self.is_lasting:
            environment.address_file(self.folder).write_text(os.environ["PREFECT_API_URL"])

    def stop(self) -> None:
        if self._is_up and self.is_lasting:
            environment.address_file(self.folder).unlink(missing_ok=True)
        if process := self._process:
            if self._is_up and process.poll() is None:
                _hand_over_records()
            try:
                process.communicate(timeout=10)  # Closing its input is the signal to end.
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()
        self._process = None

    def _database_files(self) -> list[Path]:
        return list(self.folder.prefect.glob(f"{self.database.name}*"))

    def _forget_last_run(self) -> None:
        for path in (*self._database_files(), *self.folder.prefect.glob(f"broken-{self.database.stem}.*")):
            path.unlink()

    def _launch(self, mode: str) -> None:
        """Returns once the process holds its port. Chosen any earlier, it could go to another program."""
        command = [sys.executable, "-P", "-m", "flows.server.process", str(self.port), mode]
        with self.log.open("wb") as log:
            self._process = subprocess.Popen(
                command,
                env=_PRUNING | dict(os.environ) | self._settings(mode),
                cwd=self.database.parent,  # Its migrations import from the folder that it is in.
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                start_new_session=True,
            )
        answer = self._hear()
        if answer == "taken":
            raise GammawatchError(
                f"Port {self.port} is taken. Set `prefect_port`, or PREFECT_API_URL "
                "if a Prefect server is there."
            )
        if not answer.isdigit():
            raise self._did_not_start()
        self.port = int(answer)

    def _settings(self, mode: str) -> dict[str, str]:
        paths = filter(None, os.environ.get("PYTHONPATH", "").split(os.pathsep))
        return {
            "PYTHONPATH": os.pathsep.join(str(Path(path).resolve()) for path in paths),
            "PREFECT_HOME": str(self.database.parent),
            "PREFECT_SERVER_DATABASE_CONNECTION_URL": f"sqlite+aiosqlite:///{self.database}",
            "PREFECT_SERVER_DATABASE_MIGRATE_ON_START": str(mode != "fresh"),
            "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
            "PREFECT_SERVER_API_AUTH_STRING": self.password,
            "PREFECT_API_AUTH_STRING": self.password,
            # Its own pages need no leave, under whichever name the browser reaches them; no others get it.
            "PREFECT_SERVER_CORS_ALLOWED_ORIGINS": "none",
            "PREFECT_SERVER_UI_API_URL": "/api",
            "PREFECT_SERVER_UI_ENABLED": str(self.is_lasting),
            "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(self.database.with_name("pages")),
            "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "WARNING",
        }

    def _hear(self) -> str:
        """The next line that the server says; empty if it has ended, or hangs."""
        assert self._process
        assert self._process.stdout
        patience = threading.Timer(_START_SECONDS, self._process.kill)
        patience.start()
        try:
            return self._process.stdout.readline().decode().strip()
        finally:
            patience.cancel()

    def _did_not_start(self) -> GammawatchError:
        return GammawatchError(f"The Prefect server did not start; is the disk full? Its log is {self.log}.")


def _hand_over_records() -> None:
    """Prefect sends logs and events in the background, and would wait long for a server that is gone."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    for worker in (APILogWorker, EventsWorker):
        worker.drain_all(timeout=20)
