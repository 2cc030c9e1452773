"""Time and peak memory of a command with all of its child processes."""

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import psutil

COMMAND = str(Path(sys.executable).with_name("gammawatch"))


@dataclass(frozen=True)
class Measured:
    seconds: float
    gigabytes: float
    output: str
    stages: dict[str, float] = field(default_factory=dict)
    cpu_seconds: float = 0


def measure(*arguments: object) -> Measured:
    """Memory is the largest sum of resident sizes, so libraries that the processes share count in each."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")}
    peak, ended = 0, threading.Event()
    spent: dict[int, float] = {}

    def watch(process: psutil.Process) -> None:
        nonlocal peak
        while not ended.wait(0.2):
            with suppress(psutil.Error):
                family = (process, *process.children(True))
                peak = max(peak, sum(one.memory_info().rss for one in family))
                spent.update({one.pid: sum(one.cpu_times()[:2]) for one in family})

    with tempfile.TemporaryFile("w+") as output:
        began = time.perf_counter()
        process = subprocess.Popen(
            list(map(str, arguments)), stdout=output, stderr=subprocess.STDOUT, env=inherited
        )
        threading.Thread(target=watch, args=(psutil.Process(process.pid),), daemon=True).start()
        status = process.wait()
        seconds = time.perf_counter() - began
        ended.set()
        output.seek(0)
        printed = output.read()
    if status:
        raise SystemExit(f"{arguments} failed:\n{printed}")
    return Measured(seconds, peak / 1e9, printed, cpu_seconds=sum(spent.values()))


def measure_run(data: Path, *arguments: object) -> Measured:
    whole = measure(COMMAND, "run", "--data-dir", data, *arguments)
    record = json.loads(max((data / "runs").iterdir()).read_text(encoding="utf-8"))
    if "failed" in (record["notes"] or ""):
        raise SystemExit(record["notes"])
    return replace(whole, stages=json.loads(record["timings"]))
