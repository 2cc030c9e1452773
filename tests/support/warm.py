"""Imported by the process from which the tests' processes are forked, so that none loads all this again."""

import gc
from importlib import import_module

gc.disable()
for module in (
    *("pandas", "pyarrow.dataset", "pyarrow.csv", "apprise", "jinja2", "typer", "rich.table", "pytest"),
    *("tests.support.faults", "tests.support.forks", "tasks.ingest.feeds.own", "tasks.report.writing"),
):
    import_module(module)
gc.freeze()
gc.enable()
