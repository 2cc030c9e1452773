"""The daily run's stages without Prefect, whose start would dwarf most tests, and small feeds to give it."""

from datetime import date, timedelta

import duckdb
import numpy as np

from flows.settings import with_feeds
from tasks.ingest.ingestion import Ingestion
from tasks.options.settings import Settings
from tasks.recording import recorded_run
from tasks.runs.progress import Progress
from tasks.runs.run import Request
from tasks.stages import Stages
from warehouse.sql import arrow
from warehouse.tables import TABLES

START = date(2024, 1, 1)
# These tell of the runs themselves, so they differ between any two.
BOOKKEEPING = {"runs", "sources", "feed_files", "observation_history", "signal_history", "notices"}


def run(data_dir, feeds, *, until=None, regions=(), accept_loss=False, settings=None, **options):
    given = [f"{name}={location}" for name, location in feeds.items()]
    chosen, names = with_feeds(settings or Settings(data_dir=data_dir, **{"workers": 1, **options}), given)
    with recorded_run(chosen, Request("run", tuple(names), tuple(regions), until), Progress()) as current:
        Stages(current).daily(Ingestion(current.folder, chosen, current.progress, accept_loss), names)
    return current.summary


def query(data_dir, sql, parameters=None):
    with duckdb.connect(data_dir / "warehouse.duckdb", read_only=True) as connection:
        return connection.execute(sql, parameters).fetchall()


def value(data_dir, sql, parameters=None):
    ((only,),) = query(data_dir, sql, parameters)
    return only


def results(data_dir, without=()):
    """Every table of results, in the order of its key."""
    with duckdb.connect(data_dir / "warehouse.duckdb", read_only=True) as connection:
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


def replay(data, source, location, regions=()):
    settings, names = with_feeds(Settings(data_dir=data, workers=1), [f"{source}={location}"])
    with recorded_run(settings, Request("backfill", (source,), regions), Progress()) as current:
        Stages(current).backfill(Ingestion(current.folder, settings, Progress()), names)
    return current.summary


def write_version(root, name, counts):
    (root / name).mkdir(parents=True)
    write_series(root / name / "flu.csv", {"Belgium": counts})
