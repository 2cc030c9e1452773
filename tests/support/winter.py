"""A data folder of three weekly sources in three units, made from the sample's simulated winters."""

import csv
from datetime import date

from tasks.ingest.backfill import backfill
from tasks.ingest.ingestion import Ingestion
from tasks.ingest.sample.seasonal import write_versions
from tasks.options.settings import Settings
from tasks.recording import recorded_run
from tasks.runs.progress import Progress
from tasks.runs.run import Request
from tasks.upkeep.rebuild import model_and_publish

PUBLISHED = date(2025, 1, 10)
NEWEST_WEEK = date(2025, 1, 4)
STATES = {"north": "Minnesota", "east": "Maine", "south": "Texas", "west": "Oregon", "coast": "Florida"}
COUNTRIES = {"north": "Norway", "east": "Poland", "west": "Ireland", "south": "Spain"}
SPAIN_STOPS = "2024-03-02"
SOURCES = {
    "ward": {"disease": "influenza", "unit": "admissions", "within_country": "USA"},
    "lab": {"disease": "influenza", "unit": "detections", "places_are": "countries"},
    "doctors": {"disease": "ili", "within_country": "USA"},
}


def _rewrite(version, folder, places, column, convert=int):
    """The simulated areas under real names."""
    with version.open(encoding="utf-8") as file:
        rows = [
            (day, places.get(area.split()[1]), count) for day, area, count, _ in list(csv.reader(file))[1:]
        ]
    kept = [
        (day, place, convert(count))
        for day, place, count in rows
        if place and (place != "Spain" or day <= SPAIN_STOPS)
    ]
    path = folder / version.parent.name / "weeks.csv"
    path.parent.mkdir(parents=True)
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([("week_ending", "place", column), *kept])


def build_winter(root):
    versions = sorted(write_versions(root / "simulated").glob("*/*.csv"))
    for version in versions:
        _rewrite(version, root / "ward", STATES, "cases")
    _rewrite(versions[-1], root / "lab", COUNTRIES, "cases", lambda count: 10 * int(count))
    _rewrite(versions[-1], root / "doctors", STATES, "rate", lambda count: int(count) / 400)
    settings = Settings(data_dir=root / "data", workers=1, sources=SOURCES)
    with recorded_run(settings, Request("backfill", tuple(SOURCES)), Progress()) as run:
        for source in SOURCES:
            run.record_feeds(backfill(Ingestion(run.folder, settings, Progress()), source, root / source))
        model_and_publish(run)
    assert not run.summary.problems
    return root / "data"
