"""The sample's places and their daily counts."""

import csv
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from importlib.resources import files

import numpy as np
from numpy.typing import NDArray

from tasks.ingest.regions.published import SIMULATED

Whole = NDArray[np.int64]

_FATALITY = 0.03
_REMOVAL_RATE = 1 / 16
_DAYS_TO_DEATH = np.arange(6, 15)
_SCATTER = 0.06
_SUNDAY = 6


@dataclass(frozen=True)
class Place:
    """Daily counts from the first of `days` on. A place that stops reporting has fewer counts than days."""

    name: str
    days: list[date]
    cases: Whole
    population: int | None = None
    deaths: Whole | None = None
    recoveries: Whole | None = None
    weekly_in_owid: bool = False


def reported_on(counts: Whole, reports: NDArray[np.bool_]) -> Whole:
    """Each day's count waits for the next report."""
    return np.diff(np.maximum.accumulate(np.where(reports, counts.cumsum(), 0)), prepend=0)


def weekly(counts: Whole, days: list[date]) -> Whole:
    return reported_on(counts, np.array([day.weekday() == _SUNDAY for day in days]))


def _daily(counts: Whole, _days: list[date]) -> Whole:
    return counts


def _weekdays(counts: Whole, days: list[date]) -> Whole:
    return reported_on(counts, np.array([day.weekday() < 5 for day in days]))


def _stopped(counts: Whole, _days: list[date]) -> Whole:
    return counts[:-30]


@dataclass(frozen=True)
class _Scenario:
    name: str
    population: int
    first_cases: float
    # The daily growth rate at some days; between them it changes evenly.
    growth: dict[int, float]
    reporting: Callable[[Whole, list[date]], Whole] = _daily
    # A day, and what a backlog adds to its cases or a correction takes away.
    jump: tuple[int, int] = (0, 0)
    weekly_in_owid: bool = False


_SCENARIOS = (
    _Scenario("growing", 24_000_000, 4, {0: 0.10, 40: 0.06, 91: 0.045}),
    _Scenario("new outbreak", 6_000_000, 4, {0: 0.2, 15: 0.16, 30: -0.04, 70: -0.03, 74: 0.14}),
    _Scenario("declining", 17_000_000, 3, {0: 0.26, 16: 0.22, 34: -0.03, 91: -0.05}),
    _Scenario("flat", 9_000_000, 5, {0: 0.2, 16: 0.16, 32: 0}),
    _Scenario(
        "two waves", 12_000_000, 5, {0: 0.28, 12: 0.22, 26: -0.1, 42: -0.1, 50: 0.15, 62: 0.13, 78: -0.08}
    ),
    _Scenario("weekdays only", 8_000_000, 4, {0: 0.22, 18: 0.18, 38: -0.04}, _weekdays),
    _Scenario("weekly reports", 15_000_000, 6, {0: 0.2, 16: 0.16, 40: -0.035}, weekly_in_owid=True),
    _Scenario("backlog", 11_000_000, 4, {0: 0.24, 15: 0.2, 34: -0.035}, jump=(82, 4000)),
    _Scenario("correction", 7_000_000, 3, {0: 0.24, 16: 0.2, 34: -0.04}, jump=(66, -900)),
    _Scenario("stopped", 4_000_000, 3, {0: 0.22, 15: 0.18, 34: -0.03}, _stopped),
)


def sample_places() -> list[Place]:
    table = files("tasks.ingest.sample").joinpath("belgium-2020.csv").read_text(encoding="utf-8")
    rows = list(csv.DictReader(table.splitlines()))
    days = [date.fromisoformat(row["date"]) for row in rows]
    belgium = Place("Belgium", days, np.diff([int(row["total"]) for row in rows], prepend=0))
    return [belgium, *(_simulate(scenario, days, seed) for seed, scenario in enumerate(_SCENARIOS))]


def _simulate(scenario: _Scenario, days: list[date], seed: int) -> Place:
    # Unlike numpy's newer generators, this one is promised to give the same numbers in every release.
    random = np.random.RandomState(seed)
    rates = np.interp(np.arange(len(days)), list(scenario.growth), list(scenario.growth.values()))
    expected = scenario.first_cases * np.exp(rates.cumsum())
    cases = random.poisson(expected * random.lognormal(0, _SCATTER, len(days)))
    delay = np.bincount(_DAYS_TO_DEATH) / len(_DAYS_TO_DEATH)
    deaths = random.poisson(_FATALITY * np.convolve(cases, delay)[: len(days)])
    recoveries, active = np.zeros_like(cases), 0
    for day in range(len(days)):
        recoveries[day] = random.binomial(active, _REMOVAL_RATE * (1 - _FATALITY))
        active = max(0, active + cases[day] - deaths[day] - recoveries[day])
    cases[scenario.jump[0]] += scenario.jump[1]
    cases, deaths, recoveries = (scenario.reporting(counts, days) for counts in (cases, deaths, recoveries))
    name = SIMULATED + scenario.name
    return Place(name, days, cases, scenario.population, deaths, recoveries, scenario.weekly_in_owid)
