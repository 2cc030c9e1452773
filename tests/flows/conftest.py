import httpx
import pytest

from tests.support.processes import background, free_port, is_listening, wait_until

# They would poll the database all the while, and no test waits for them.
IDLE = (
    "CANCELLATION_CLEANUP",
    "CLEANUP_RECONCILER",
    "FOREMAN",
    "LATE_RUNS",
    "PAUSE_EXPIRATIONS",
    "REPOSSESSOR",
)
QUIET = {f"PREFECT_SERVER_SERVICES_{service}_ENABLED": "false" for service in IDLE}


class Prefect:
    def __init__(self, port, home):
        self.port = port
        self.variables = {"PREFECT_API_URL": f"http://127.0.0.1:{port}/api", "PREFECT_HOME": str(home)}

    def find(self, what, **body):
        return self.post(f"{what}/filter", **body)

    def post(self, path, **body):
        url = f"{self.variables['PREFECT_API_URL']}/{path}"
        return httpx.post(url, json=body, timeout=60, trust_env=False).raise_for_status().json()


@pytest.fixture(scope="session")
def prefect(tmp_path_factory):
    """A user's own Prefect server."""
    home, port = tmp_path_factory.mktemp("prefect"), free_port()
    start = ("prefect", "server", "start", "--host", "127.0.0.1", "--port", port, "--no-ui")
    with background(*start, cwd=home, log="server.log", PREFECT_HOME=str(home), **QUIET) as server:
        wait_until(lambda: is_listening(port), server)
        yield Prefect(port, home)
