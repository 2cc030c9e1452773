"""Pieces of work that the benchmark measures in a process of their own: `probes NAME PATH...`."""

import sys
import time
from importlib import import_module
from pathlib import Path


def peer(jhu: Path) -> None:
    """Prints P, the seconds that epyestim takes for Belgium with its defaults."""
    from epyestim.covid19 import r_covid

    from benchmarks.speed.inputs import jhu_daily

    cases = jhu_daily(jhu, "confirmed")["Belgium"].clip(lower=0)
    began = time.perf_counter()
    r_covid(cases)
    print(time.perf_counter() - began)


def empty_flow(data: Path) -> None:
    """What Prefect costs by itself: its import, its server and a flow that does nothing."""
    from flows import server
    from warehouse.folder import DataFolder

    with server.prefect_api(DataFolder(data), meanwhile=lambda: import_module("prefect.flow_engine")):
        from prefect import flow

        flow(lambda: None, name="nothing")()


def ingest(file: Path, data: Path) -> None:
    """Stores the file as the source that the data folder is named for."""
    from tasks.ingest.ingestion import Ingestion
    from tasks.options.settings import Settings
    from tasks.runs.lock import writing
    from tasks.runs.progress import Progress

    settings = Settings(data_dir=data)
    with writing(settings, Progress(), sample=False) as folder:
        print(Ingestion(folder, settings, Progress()).read(data.name, str(file)).summary)


def backfill_nhsn(versions: Path, data: Path) -> None:
    from tasks.ingest.backfill import backfill
    from tasks.ingest.ingestion import Ingestion
    from tasks.options.settings import Settings
    from tasks.runs.lock import writing
    from tasks.runs.progress import Progress

    settings = Settings(data_dir=data)
    with writing(settings, Progress(), sample=False) as folder:
        outcomes = backfill(Ingestion(folder, settings, Progress()), "nhsn-flu", versions)
    print(sum(outcome.state == "new" for outcome in outcomes))


if __name__ == "__main__":
    globals()[sys.argv[1]](*map(Path, sys.argv[2:]))
