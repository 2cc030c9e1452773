"""The daily run's stages without Prefect, whose start would dwarf most tests, and small feeds to give it."""

import re
from contextlib import contextmanager
from dataclasses import replace
from datetime import date, timedelta
from functools import partial

import duckdb
import numpy as np

from flows.settings import with_feeds
from tasks.ingest.ingestion import Ingestion
from tasks.modelling.batch import STEPS
from tasks.options.settings import Settings
from tasks.publishing.results import describe_runs
from tasks.recording import recorded_run
from tasks.runs.progress import Progress
from tasks.runs.run import Request
from tasks.stages import Stages
from warehouse.folder import DataFolder
from warehouse.manifest import current_results
from warehouse.publish import _commit
from warehouse.reader import open_results
from warehouse.sql import arrow
from warehouse.tables import TABLES
from warehouse.views import MACROS, VIEWS

START = date(2024, 1, 1)
# These tell of the runs themselves, so they differ between any two.
BOOKKEEPING = {"runs", "sources", "feed_files", "observation_history", "signal_history", "notices"}
_STAGES = ("observations", "results", "warehouse", "report")
_PARQUET_ONLY = ".parquet-only"


class UpTo(Stages):
    """A run that leaves out what its test does not read. `last` names the last thing that it makes:

    observations  the stored versions, and the tables that describe them
    results       also the models' tables and the notices, as Parquet
    warehouse     also warehouse.duckdb, with the checks of its keys
    report        also the report, as a real run does

    Without `models` the results have the signals, alerts and cleaned counts, but no fit and no forecast.
    """

    def __init__(self, run, last, *, models=True):
        super().__init__(run)
        self.makes = _STAGES[: _STAGES.index(last) + 1]
        self.steps = STEPS if models else {"signals", "incidence"}

    def stage(self):
        staging, plans = super().stage()
        return staging, plans if "results" in self.makes else []

    @contextmanager
    def batches(self):
        with super().batches() as map_batches:
            yield lambda batches: map_batches(
                [replace(job, steps=self.steps) for job in jobs] for jobs in batches
            )

    def _publish_results(self, staging):
        if "warehouse" in self.makes:
            return super()._publish_results(staging)
        assert not self.run.folder.warehouse.exists(), "queries would read the older warehouse"
        (self.run.folder.root / _PARQUET_ONLY).touch()
        describe_runs(self.run, staging)
        return _commit(self.run.folder, staging)

    def report(self):
        if "report" in self.makes:
            super().report()


def run(
    data_dir,
    feeds,
    *,
    last="results",
    models=True,
    until=None,
    regions=(),
    accept_loss=False,
    settings=None,
    **options,
):
    given = [f"{name}={location}" for name, location in feeds.items()]
    chosen, names = with_feeds(settings or Settings(data_dir=data_dir, **{"workers": 1, **options}), given)
    with recorded_run(chosen, Request("run", tuple(names), tuple(regions), until), Progress()) as current:
        UpTo(current, last, models=models).daily(
            Ingestion(current.folder, chosen, current.progress, accept_loss), names
        )
    return current.summary


run_to_observations = partial(run, last="observations")
run_without_models = partial(run, models=False)
run_to_warehouse = partial(run, last="warehouse")
run_whole = partial(run, last="report")


def opened(data_dir, sql):
    """The warehouse or, after a run that made none, as much of the Parquet results as this SQL names."""
    folder = DataFolder(data_dir)
    if folder.warehouse.exists() or not (data_dir / _PARQUET_ONLY).exists():
        return duckdb.connect(folder.warehouse, read_only=True)
    needed = set(re.findall(r"\w+", sql))
    if any(macro.name in needed for macro in MACROS):
        return open_results(current_results(folder))
    for view in reversed(VIEWS):
        needed |= set(re.findall(r"\w+", view.query)) if view.name in needed else set()
    only = [declared for declared in (*TABLES, *VIEWS) if declared.name in needed]
    return open_results(current_results(folder), only) if only else duckdb.connect()


def query(data_dir, sql, parameters=None):
    with opened(data_dir, sql) as connection:
        return connection.execute(sql, parameters).fetchall()


def value(data_dir, sql, parameters=None):
    ((only,),) = query(data_dir, sql, parameters)
    return only


def results(data_dir, without=()):
    """Every table of results, in the order of its key."""
    with opened(data_dir, " ".join(table.name for table in TABLES)) as connection:
        return {
            table.name: arrow(connection, f"FROM {table.name} ORDER BY {', '.join(table.key)}")
            for table in TABLES
            if table.name not in {*BOOKKEEPING, *without}
        }


def differing(one, other):
    return [name for name in one if not one[name].equals(other[name])]


def day(index):
    return START + timedelta(days=index)


def epidemic(*phases, level=200):
    """Daily cases that change by each (days, daily rate) in turn."""
    rates = np.concatenate([np.full(days, rate) for days, rate in phases])
    return np.round(level * np.exp(np.cumsum(rates))).astype(int)


# Flat, then growing from day 60, then falling from day 90.
WAVE = epidemic((60, 0), (30, 0.06), (50, -0.05))
FLAT = epidemic((140, 0))


def write_series(path, places, start=START):
    """An analyst's own file, with the daily cases of each country."""
    lines = [
        f"{start + timedelta(days=index)},{place},{cases}"
        for place, counts in places.items()
        for index, cases in enumerate(counts)
    ]
    path.write_text("\n".join(["date,country,new_cases", *lines, ""]), encoding="utf-8")
    return path


def replay(data, source, location, regions=(), *, last="results"):
    settings, names = with_feeds(Settings(data_dir=data, workers=1), [f"{source}={location}"])
    with recorded_run(settings, Request("backfill", (source,), regions), Progress()) as current:
        UpTo(current, last).backfill(Ingestion(current.folder, settings, Progress()), names)
    return current.summary


def write_version(root, name, counts):
    (root / name).mkdir(parents=True)
    write_series(root / name / "flu.csv", {"Belgium": counts})
