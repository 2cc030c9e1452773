"""A run of `serve` ends with it, even if that is killed. Its server is gone, and it would hold the lock."""

import multiprocessing
import os
import threading

_SERVE = "_GAMMAWATCH_SERVE_PID"
_may_end = threading.Event()
_may_end.set()


def adopt_runs() -> None:
    """For `serve` to call before it starts any."""
    os.environ[_SERVE] = str(os.getpid())


def must_finish() -> None:
    """What begins to publish also delivers and goes on record, so that it never counts as failed."""
    _may_end.clear()


def may_end() -> None:
    _may_end.set()


def _end_with(parent: multiprocessing.process.BaseProcess) -> None:
    parent.join()
    _may_end.wait()
    os._exit(1)


# Loading the flow is the first that we see of a run's process; it may then wait minutes for the server.
if (_parent := multiprocessing.parent_process()) and os.environ.get(_SERVE) == str(_parent.pid):
    threading.Thread(target=_end_with, args=(_parent,), daemon=True).start()
