"""The sample's weekly source: simulated winters of influenza admissions, whose newest weeks fill in late."""

import csv
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from tasks.ingest.regions.published import SIMULATED
from tasks.ingest.sample.places import Whole

SOURCE = "seasonal"
DISEASE = "influenza"

_FIRST_WEEK, _LAST_WEEK = date(2020, 8, 8), date(2025, 1, 4)
_WEEKS = [_FIRST_WEEK + timedelta(weeks=n) for n in range((_LAST_WEEK - _FIRST_WEEK).days // 7 + 1)]
_VERSIONS = 12
_PUBLISHED_AFTER = timedelta(days=6)
# Each winter's peak, and its weekly admissions per 100,000 people. The last has not come yet.
_WINTERS = {
    date(2021, 2, 13): 5.0,
    date(2022, 1, 29): 8.0,
    date(2023, 1, 7): 10.5,
    date(2024, 2, 3): 7.0,
    date(2025, 1, 25): 11.0,
}
_SUMMER_PER_100K = 0.12
_RISE_WEEKS, _FALL_WEEKS = 2.1, 2.9
_SCATTER = 0.04


@dataclass(frozen=True)
class _Area:
    name: str
    population: int
    # How many weeks after the others its last winter peaks.
    lateness: float
    # The share of a week's admissions that its first version holds.
    completeness: float


_AREAS = (
    _Area("north", 9_000_000, -2, 0.85),
    _Area("east", 6_500_000, 0.5, 0.9),
    _Area("south", 7_500_000, 3.5, 0.8),
    _Area("west", 12_000_000, 0, 0.7),
    _Area("coast", 4_000_000, -6.5, 0.9),
)


def write_versions(folder: Path) -> Path:
    """Write a folder for each day of publication, with the same bytes every time."""
    known = [_simulate(area, seed) for seed, area in enumerate(_AREAS)]
    for newest in range(len(_WEEKS) - _VERSIONS, len(_WEEKS)):
        path = folder / str(_WEEKS[newest] + _PUBLISHED_AFTER) / "admissions.csv"
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("w", encoding="utf-8", newline="") as file:
            writer = csv.writer(file, lineterminator="\n")
            writer.writerow(("week_ending", "area", "admissions", "population"))
            for area, by_age in zip(_AREAS, known, strict=True):
                for week in range(newest + 1):
                    count = by_age[min(newest - week, len(by_age) - 1), week]
                    writer.writerow((_WEEKS[week], SIMULATED + area.name, count, area.population))
    return folder


def _simulate(area: _Area, seed: int) -> Whole:
    """Each week's count as known 0, 1, 2 and 3 versions after its first. By then it is whole."""
    random = np.random.RandomState(seed)  # Promised to give the same numbers in every release of numpy.
    per_100k = np.full(len(_WEEKS), _SUMMER_PER_100K)
    for peak, height in _WINTERS.items():
        shift = area.lateness if peak > _LAST_WEEK else random.normal(0, 1.2)
        weeks = np.arange(len(_WEEKS)) - (peak - _FIRST_WEEK).days / 7 - shift
        shape = 1 / np.cosh(weeks / np.where(weeks < 0, _RISE_WEEKS, _FALL_WEEKS))
        per_100k += height * random.lognormal(0, 0.12) * shape
    final = random.poisson(per_100k * area.population / 1e5 * random.lognormal(0, _SCATTER, len(_WEEKS)))
    missing = [random.binomial(final, (1 - area.completeness) * random.uniform(0.8, 1.2, len(_WEEKS)))]
    for share in (0.3, 0.3, 0):
        missing.append(random.binomial(missing[-1], share))
    return final - np.array(missing)
