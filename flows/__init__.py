"""The Prefect flows, the settings and the command line."""

import os
import sys
from pathlib import Path

import gammawatch_compat  # noqa: F401

# Prefect reads these when it is first imported. Whatever the user has set stands.
for _name, _value in {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "180",
    # The same digits in every process, and no threads fighting the worker processes for the cores.
    "OPENBLAS_NUM_THREADS": "1",
}.items():
    os.environ.setdefault(_name, _value)


def _put_working_folder_last() -> None:
    """Prefect puts it first on the path to load a flow, where a user's `tasks.py` would stand in for ours."""
    try:
        here = str(Path.cwd())
    except OSError:
        return
    if Path(here).resolve() != Path(__file__).resolve().parents[1]:
        sys.path.sort(key=lambda entry: entry in ("", ".", here))


_put_working_folder_last()
