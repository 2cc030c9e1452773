"""Keeping a feed that runs out of memory from taking the run with it.

The system ends a process that takes too much without a word, so a large file is read in one of its own.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import duckdb

from tasks.ingest.bulk import is_large
from tasks.ingest.examination import Examination, Findings
from tasks.runs.progress import Progress
from warehouse.errors import GammawatchError, InputError

# With -P nothing is imported from the working folder.
_CHILD = (
    "import sys; sys.path.append(sys.argv[1]); from tasks.ingest.isolation import serve; serve(sys.argv[2])"
)
_ROOT = Path(__file__).resolve().parents[2]
_MOST_IDLE_SECONDS, _IDLE_SHARE = 60, 0.001
_STUCK = "it stood still"
# What libraries say when an allocation fails outside Python.
_SIGNS = (
    "bad_alloc",
    "can't start new thread",
    "failed to launch worker",
    "cannot allocate",
    "failed to map segment",
    "memory allocation",
    "memoryerror",
    "out of memory",
)


def examine(examination: Examination, progress: Progress) -> Findings:
    """Raises InputError if there is not enough memory for it."""
    try:
        if any(map(is_large, examination.paths.values())):
            return _in_own_process(examination, progress)
        return examination.run()
    except Exception as error:
        if not _is_lack_of_memory(error):
            raise
    raise _too_large(examination, "there is not enough memory to read it")


def serve(path: str) -> None:
    """Answer the examination in this file with its findings or its error. Progress goes to the output."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    for watch in (_end_with_parent, _end_if_stuck):
        threading.Thread(target=watch, daemon=True).start()
    with suppress(OSError):  # Linux then ends this process before any other.
        Path("/proc/self/oom_score_adj").write_text("1000")
    examination: Examination = pickle.loads(Path(path).read_bytes())
    answer: Findings | Exception
    try:
        answer = examination.run(lambda done, total: print(done, total, flush=True))
    except Exception as error:
        if _is_lack_of_memory(error):
            answer = MemoryError()
        elif isinstance(error, GammawatchError | OSError):
            answer = error
        else:
            raise
    Path(path).with_suffix(".answer").write_bytes(pickle.dumps(answer))


def _in_own_process(examination: Examination, progress: Progress) -> Findings:
    question, answer, errors = (
        examination.target.with_suffix(end) for end in (".question", ".answer", ".log")
    )
    question.write_bytes(pickle.dumps(examination))
    command = [sys.executable, "-P", "-c", _CHILD, str(_ROOT), str(question)]
    with (
        progress.bar(f"{examination.history.source}: reading {examination.file_name}") as advance,
        errors.open("wb") as log,
        subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=log) as child,
    ):
        for line in child.stdout or ():
            with suppress(ValueError):
                done, total = map(int, line.split())
                advance(done, total)
        status = child.wait()
    if status:
        last_words = errors.read_text(errors="replace").strip().rpartition("\n")[2]
        if status > 0 and last_words != _STUCK and not any(sign in last_words.lower() for sign in _SIGNS):
            raise InputError(f"{examination.file_name}: its reader failed ({last_words or status}).")
        # With memory capped, native code aborts or exits rather than raises.
        cause = f"signal {-status}" if status < 0 else last_words
        raise _too_large(examination, f"its reader stopped ({cause}), most likely for want of memory")
    result: Findings | Exception = pickle.loads(answer.read_bytes())
    if isinstance(result, Exception):
        raise result
    return result


def _end_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


def _end_if_stuck() -> None:
    """Arrow waits for ever for a thread that it had no room to start."""
    idle = 0
    while idle < _MOST_IDLE_SECONDS:  # Counted in steps, so that a suspended process is not taken for stuck.
        before = time.process_time()
        time.sleep(1)
        idle = idle + 1 if time.process_time() - before < _IDLE_SHARE else 0
    os.write(sys.stderr.fileno(), f"\n{_STUCK}".encode())
    os._exit(1)


def _is_lack_of_memory(error: BaseException) -> bool:
    if isinstance(error, MemoryError | duckdb.OutOfMemoryException):
        return True
    if isinstance(error, GammawatchError):  # Its text may quote the file.
        return error.__cause__ is not None and _is_lack_of_memory(error.__cause__)
    return any(sign in str(error).lower() for sign in _SIGNS)


def _too_large(examination: Examination, cause: str) -> InputError:
    return InputError(
        f"{examination.file_name}: {cause}. Give the run more memory, or split the file into several sources."
    )
