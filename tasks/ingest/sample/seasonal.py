"""The sample's weekly source: simulated winters of influenza admissions by age, which fill in late."""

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


@dataclass(frozen=True)
class _Ages:
    label: str
    share_of_people: float
    share_of_admissions: float
    # By how much its share of the admissions grows in each of the last weeks.
    gain: float = 0


# Children drive the last winter's rise.
_AGES = (_Ages("0-17", 0.2, 0.12, gain=0.3), _Ages("18-64", 0.6, 0.38), _Ages("65+", 0.2, 0.5))
_GAINING_WEEKS = 6


def write_versions(folder: Path, *, by_age: bool = False) -> Path:
    """Write a folder for each day of publication, with the same bytes every time."""
    known = [_simulate(area, seed) for seed, area in enumerate(_AREAS)]
    known = [_by_age(counts, seed) if by_age else counts[..., None] for seed, counts in enumerate(known)]
    shares = {ages.label: ages.share_of_people for ages in _AGES} if by_age else {"": 1.0}
    header = ("week_ending", "area", "admissions", "population", *["age"] * by_age)
    for newest in range(len(_WEEKS) - _VERSIONS, len(_WEEKS)):
        path = folder / str(_WEEKS[newest] + _PUBLISHED_AFTER) / "admissions.csv"
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("w", encoding="utf-8", newline="") as file:
            writer = csv.writer(file, lineterminator="\n")
            writer.writerow(header)
            for area, by_delay in zip(_AREAS, known, strict=True):
                for week in range(newest + 1):
                    counts = by_delay[min(newest - week, len(by_delay) - 1), week]
                    for (label, share), count in zip(shares.items(), counts, strict=True):
                        people = round(share * area.population)
                        row = (_WEEKS[week], SIMULATED + area.name, count, people, label)
                        writer.writerow(row[: len(header)])
    return folder


def _by_age(known: Whole, seed: int) -> Whole:
    """Share out what each version adds to each week. The ages are the last axis."""
    random = np.random.RandomState(seed)
    gaining = np.maximum(np.arange(len(_WEEKS)) - (len(_WEEKS) - 1 - _GAINING_WEEKS), 0)
    weights = np.array([ages.share_of_admissions * np.exp(ages.gain * gaining) for ages in _AGES]).T
    added = [
        [random.multinomial(count, week / week.sum()) for count, week in zip(counts, weights, strict=True)]
        for counts in np.diff(known, axis=0, prepend=0)
    ]
    return np.cumsum(added, axis=0)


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
