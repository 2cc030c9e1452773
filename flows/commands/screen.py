"""The terminal. Results go to standard output; progress and remarks to standard error."""

import re
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table

from tasks.runs.progress import Advance, Progress

# Text from a feed stays text: no markup, and see `printable`.
out = Console(markup=False, highlight=False, emoji=False)
err = Console(markup=False, highlight=False, emoji=False, stderr=True)
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_LOG_EVERY_SECONDS = 30


def printable(text: str) -> str:
    return _CONTROL.sub("�", text)


def show(line: str = "", style: str | None = None) -> None:
    out.print(printable(line), style=style, soft_wrap=True)


def remark(line: str, style: str | None = None) -> None:
    err.print(printable(line), style=style, soft_wrap=True)


def cell(value: Any, null: str = "") -> str:
    if value is None:
        return null
    if isinstance(value, float):
        return f"{value:.0f}" if 1000 <= abs(value) < 1e15 else f"{value:.4g}"
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M:%S}"
    return printable(str(value).lower() if isinstance(value, bool) else str(value))


def show_table(names: Sequence[str], rows: Sequence[Sequence[Any]], null: str = "") -> None:
    """A value is never cut. Long text wraps; a table that still does not fit is shown a row at a time."""
    texts = [[cell(value, null) for value in row] for row in rows]
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    needed = natural = 0
    for index, name in enumerate(names):
        column = [printable(name), *(row[index] for row in texts)]
        numeric = any(type(row[index]) in (int, float) or column[1][:1].isdigit() for row in rows)
        longest = max(map(len, column))
        wraps = longest > 40
        table.add_column(
            column[0], justify="right" if numeric else "left", no_wrap=not wraps, overflow="fold"
        )
        needed, natural = needed + (30 if wraps else longest) + 2, natural + longest + 2
    if out.is_terminal and needed > out.width and rows:
        _show_records(names, texts)
        return
    for row in texts:
        table.add_row(*row)
    console = (
        out if out.is_terminal else Console(markup=False, highlight=False, emoji=False, width=natural + 2)
    )
    console.print(table)


def _show_records(names: Sequence[str], texts: Sequence[Sequence[str]]) -> None:
    width = max(map(len, names))
    for number, row in enumerate(texts, 1):
        show(f"── {number} ──", "dim")
        for name, text in zip(names, row, strict=True):
            show(f"{name:>{width}}  {text}")


class TerminalProgress(Progress):
    """Bars on a terminal; in a log, a line as each piece of work begins, and more if it is long."""

    def __init__(self) -> None:
        from rich import progress

        columns = (progress.TextColumn("{task.description}", markup=False), progress.BarColumn())
        self._bars = progress.Progress(
            *columns, progress.TextColumn("{task.fields[count]}"), console=err, transient=True
        )
        self._lock = threading.Lock()

    def say(self, line: str) -> None:
        remark(line)

    @contextmanager
    def bar(self, label: str, *, in_bytes: bool = False) -> Iterator[Advance]:
        if not err.is_terminal:
            remark(f"{label} ...")
            yield _logging_advance(label, in_bytes)
            return
        with self._lock:
            task = self._bars.add_task(printable(label), total=None, count="")
            self._bars.start()

        def advance(done: int, total: int | None) -> None:
            self._bars.update(task, completed=done, total=total, count=_count(done, total, in_bytes))

        try:
            yield advance
        finally:
            with self._lock:
                self._bars.remove_task(task)
                if not self._bars.tasks:
                    self._bars.stop()


def _count(done: int, total: int | None, in_bytes: bool) -> str:
    if in_bytes:
        return f"{done / 1e6:.1f} MB"
    return f"{done:,}" if total is None else f"{done:,} of {total:,}"


def _logging_advance(label: str, in_bytes: bool) -> Advance:
    last = time.monotonic()

    def advance(done: int, total: int | None) -> None:
        nonlocal last
        if time.monotonic() - last >= _LOG_EVERY_SECONDS:
            last = time.monotonic()
            remark(f"{label}: {_count(done, total, in_bytes)} ...")

    return advance
