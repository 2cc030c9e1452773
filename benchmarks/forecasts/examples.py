"""Questions with known answers, drawn from the corpus and from altered copies of it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import convolve1d

from benchmarks.forecasts.corpus import Collection
from models.common import Floats
from models.forecast.weekly.evidence import WINTER_DISEASES, Evidence
from models.forecast.weekly.panel import Panel, Questions
from models.forecast.weekly.peak import peak_predictors
from models.forecast.weekly.wave_tracking import later_tops, track_waves
from models.forecast.weekly.windows import highest

COPIES = 10
# Measures against COVID-19 stopped the winter diseases, which says nothing of other seasons.
DISTANCING = np.datetime64("2020-03-01"), np.datetime64("2021-09-01")


@dataclass(frozen=True)
class Examples:
    predictors: dict[str, np.ndarray]
    answers: Floats


# From a panel's evidence, the chance of each `[region, week]` to be an origin and how many are wanted.
Ask = Callable[[Evidence, Floats, int, np.random.Generator], Examples]


def examples(corpus: Sequence[Collection], ask: Ask, rows_a_week: float, seed: int = 0) -> Examples:
    random, predictors, answers = np.random.default_rng(seed), [], []
    for panel, share in _copies(corpus, random):
        chances = _chances(panel)
        wanted = int(rows_a_week * share * chances.any(axis=0).sum())
        if wanted:
            asked = ask(Evidence(panel), chances, wanted, random)
            known = np.isfinite(asked.answers)
            predictors.append(
                {name: values[known].astype(np.float32) for name, values in asked.predictors.items()}
            )
            answers.append(asked.answers[known])
    joined = {name: np.concatenate([one[name] for one in predictors]) for name in predictors[0]}
    return Examples(joined, np.concatenate(answers))


def origins(chances: Floats, wanted: int, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    drawn = np.zeros(0, int)
    if chances.any():
        drawn = random.choice(chances.size, wanted, p=chances.ravel() / chances.sum())
    return np.divmod(drawn, chances.shape[1])


def ask_change(evidence: Evidence, chances: Floats, wanted: int, random: np.random.Generator) -> Examples:
    """The change in the log value one to four weeks after the source's newest week."""
    region, origin = origins(chances, wanted, random)
    late = np.where(random.random(wanted) < 0.2, np.minimum(random.geometric(0.4, wanted), 8), 0)
    asked = Questions(region, origin, late + random.integers(1, 5, wanted), late)
    level = evidence.panel.level
    asked = asked[asked.origin + asked.ahead < level.shape[1]]
    change = level[asked.region, asked.origin + asked.ahead] - level[asked.region, asked.origin]
    return Examples(evidence.predictors(asked), change)


def ask_excess(evidence: Evidence, chances: Floats, wanted: int, random: np.random.Generator) -> Examples:
    """The log ratio of a wave's highest week to come to its highest so far."""
    return _ask_peak(evidence, chances, wanted, random)[0]


def ask_wait(evidence: Evidence, chances: Floats, wanted: int, random: np.random.Generator) -> Examples:
    """The log of the weeks until a peak that has not passed."""
    excess, weeks = _ask_peak(evidence, chances, wanted, random)
    # Whole weeks are smeared over their halves, since a forecast is rounded again.
    smeared = np.log(weeks + random.uniform(-0.5, 0.5, len(weeks)))
    return Examples(excess.predictors, np.where(excess.answers > 0, smeared, np.nan))


def _ask_peak(
    evidence: Evidence, chances: Floats, wanted: int, random: np.random.Generator
) -> tuple[Examples, np.ndarray]:
    waves, level = track_waves(evidence.panel), evidence.panel.level
    later = later_tops(evidence.panel, waves)
    # Each week of a wave counts alike, as it does for an analyst.
    chances = ((chances > 0) & (later >= 0)).astype(float)
    region, origin = origins(chances, wanted, random)
    excess = level[region, later[region, origin]] - level[region, waves.top[region, origin]]
    predictors = peak_predictors(evidence, waves, region, origin)
    return Examples(predictors, excess), later[region, origin] - origin


def _chances(panel: Panel) -> Floats:
    """Weeks in season count for more than those out of it, and weeks with next to nothing for little."""
    level = panel.bridged
    chances = panel.reported * np.exp(0.3 * np.maximum(level - highest(level, 104), -4))
    chances = np.nan_to_num(chances * np.clip(highest(level, 4) / 3, 0.1, 1))
    chances[:, :1] = 0
    if panel.disease in WINTER_DISEASES:
        days = panel.days(np.arange(level.shape[1]))
        chances[:, (days >= DISTANCING[0]) & (days < DISTANCING[1])] = 0
    return chances


def _copies(corpus: Sequence[Collection], random: np.random.Generator) -> Iterator[tuple[Panel, float]]:
    for one in corpus:
        if one.panel.values.shape[1] < 20:
            continue
        for copy in range(COPIES):
            yield (_altered(one.panel, random) if copy > 1 else one.panel), one.share / COPIES
            if one.panel.disease == "ili":
                yield _altered(_as_counts(one.panel, random), random), 0.5 * one.share / COPIES


def _altered(panel: Panel, random: np.random.Generator) -> Panel:
    """As another user might have it: fewer regions or years, other sizes, no name, shifted seasons."""
    values, last_day = panel.values, panel.last_day
    if random.random() < 0.5:
        weeks = min(int(random.integers(70, 260)), values.shape[1])
        end = int(random.integers(weeks, values.shape[1] + 1))
        values, last_day = values[:, end - weeks : end], panel.days(np.array(end - 1))
    if random.random() < 0.2:
        values = np.stack([_merged(values, random, panel.is_rate) for _ in range(12)])
    elif not panel.is_rate and random.random() < 0.3:
        thinned = random.binomial(np.nan_to_num(values).astype(int), random.uniform(0.1, 0.7))
        values = np.where(np.isnan(values), np.nan, thinned)
    members = np.ones(len(values), bool)
    if random.random() < 0.3:
        members = random.permutation(len(values)) < random.choice([0, 1, 3, 6])
    disease = "" if random.random() < 0.2 else panel.disease
    if not disease and panel.disease in WINTER_DISEASES:
        days = last_day - 7 * np.arange(values.shape[1])[::-1]
        values = np.where((days >= DISTANCING[0]) & (days < DISTANCING[1]), np.nan, values)
    return Panel(values, last_day, members, disease, panel.is_rate)


def _merged(values: Floats, random: np.random.Generator, is_rate: bool) -> Floats:
    """A few of the regions that report most often, as one."""
    steady = np.argsort(np.isnan(values).sum(axis=1), kind="stable")[: max(len(values) // 2, 1)]
    parts = values[random.choice(steady, min(len(steady), random.integers(2, 9)), replace=False)]
    if is_rate:
        parts = parts / np.maximum(np.nansum(parts, axis=1, keepdims=True), 1e-9)
    return parts.sum(axis=0)


def _as_counts(panel: Panel, random: np.random.Generator) -> Panel:
    """Made-up counts of influenza with the timing of these rates, whose long record counts lack.

    Confirmed influenza swings further than illness like it, so the log rate is stretched.
    """
    level = convolve1d(panel.bridged, [0.2, 0.6, 0.2], axis=1, mode="nearest")
    level = level[np.isfinite(level).sum(axis=1) > 50]
    low, high = np.nanquantile(level, [0.15, 0.97], axis=1, keepdims=True)
    stretch = np.clip(random.uniform(3, 5) / np.maximum(high - low, 0.1), 1, 2.5)
    peak = random.uniform(4, 8, (len(level), 1))
    log_mean = peak + stretch * (np.maximum(level, low - 0.3) - high) + random.normal(0, 0.06, level.shape)
    counts = random.poisson(np.exp(np.nan_to_num(log_mean)))
    values = np.where(np.isnan(level), np.nan, counts)
    return replace(
        panel, values=values, members=np.ones(len(values), bool), disease="influenza", is_rate=False
    )
