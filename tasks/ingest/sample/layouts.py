"""The sample's places, written as each publisher would."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from tasks.ingest.sample.places import Place, Whole, weekly


def write_owid(folder: Path, places: Sequence[Place]) -> Path:
    rows: list[Sequence[object]] = [
        ("country", "date", "total_cases", "new_cases", "total_deaths", "new_deaths", "population")
    ]
    for place in places:
        columns = []
        for counts in (place.cases, place.deaths):
            new = weekly(counts, place.days) if place.weekly_in_owid and counts is not None else counts
            columns += [_cells(None if new is None else new.cumsum(), place), _cells(new, place)]
        rows += [(place.name, *cells, place.population) for cells in zip(place.days, *columns, strict=True)]
    return _write(folder / "compact.csv", rows)


def write_ecdc(folder: Path, places: Sequence[Place]) -> Path:
    header = "dateRep day month year cases deaths countriesAndTerritories countryterritoryCode popData2019"
    rows: list[Sequence[object]] = [header.split()]
    for place in places:
        labels = (place.name.replace(" ", "_"), None, place.population)
        reports = zip(place.days, place.cases.tolist(), _cells(place.deaths, place), strict=False)
        rows += [
            (f"{day:%d/%m/%Y}", day.day, day.month, day.year, cases, deaths, *labels)
            for day, cases, deaths in reversed(list(reports))
        ]
    return _write(folder / "casedistribution.csv", rows)


def write_jhu(folder: Path, places: Sequence[Place]) -> Path:
    days = [f"{day.month}/{day.day}/{day:%y}" for day in places[0].days]
    for word, field in {"confirmed": "cases", "deaths": "deaths", "recovered": "recoveries"}.items():
        rows: list[Sequence[object]] = [("Province/State", "Country/Region", "Lat", "Long", *days)]
        for place in places:
            if (counts := getattr(place, field)) is not None:
                # JHU repeats the last total of a place that has stopped.
                totals = np.pad(counts.cumsum(), (0, len(days) - len(counts)), mode="edge")
                rows.append((None, place.name, None, None, *totals.tolist()))
        _write(folder / f"time_series_covid19_{word}_global.csv", rows)
    look_up = [(None, None, place.name, place.population) for place in places]
    header = ("Admin2", "Province_State", "Country_Region", "Population")
    _write(folder / "UID_ISO_FIPS_LookUp_Table.csv", [header, *look_up])
    return folder


def _cells(counts: Whole | None, place: Place) -> list[int | None]:
    known = [] if counts is None else counts.tolist()
    return [*known, *[None] * (len(place.days) - len(known))]


def _write(path: Path, rows: Iterable[Sequence[object]]) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)
    return path
