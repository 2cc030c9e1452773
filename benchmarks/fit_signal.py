"""Fit the weights of the growth probability, and score the alerts on countries left out of the fit.

usage: python benchmarks/fit_signal.py [SHARED_FOLDER]
Prints the weights for models/signal/probability.py and the tables in docs/alerts.md.
"""

import runpy
import sys
import zlib
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pycountry
from scipy.special import expit

from models.cleaning.daily import daily_counts
from models.cleaning.published import Published, published
from models.cleaning.windows import trailing_sum
from models.signal.estimate import Signal, estimate
from models.signal.known import known
from models.signal.probability import CLUES, Weights, clues, is_weekly
from models.signal.rate import weekly_noise
from tasks.modelling.signals.rows import alert_active
from tasks.options import ModelOptions

FOLDS = 5
HORIZON = 14
DEFAULTS = ModelOptions()
VARIANTS = {
    "default": DEFAULTS,
    "sensitivity low": ModelOptions(alert_sensitivity="low"),
    "sensitivity high": ModelOptions(alert_sensitivity="high"),
    "rule crossing": ModelOptions(alert_rule="crossing"),
}


def who_cases(shared: Path) -> pd.DataFrame:
    """WHO's weekly totals as OWID serves them: a week's cases on one day, and 0 on the other six."""
    path = shared / "feeds/who/weekly-2025-06-01/WHO-COVID-19-global-data.csv"
    rows = pd.read_csv(path, parse_dates=["Date_reported"], keep_default_na=False)
    rows["region"] = rows.Country_code.map({each.alpha_2: each.alpha_3 for each in pycountry.countries})
    totals = rows.pivot_table(index="Date_reported", columns="region", values="Cumulative_cases")
    return totals.asfreq("D").ffill().diff().fillna(0)


def series_of(cases: pd.Series) -> Published:
    return published(cases.to_numpy(float), cases.cumsum().to_numpy(float))


def fold(region: str) -> int:
    """A country is in the same fold in both feeds."""
    return zlib.crc32(region.encode()) % FOLDS


def examples(cases: pd.Series) -> pd.DataFrame:
    """A row for each report with an estimate and a known outcome, indexed by day."""
    series = series_of(cases)
    counts = known(series)
    past = trailing_sum(daily_counts(series).counts, HORIZON)
    future = np.r_[past[HORIZON:], np.full(HORIZON, np.nan)]
    rows = pd.DataFrame(clues(counts, weekly_noise(counts.week, counts.first_report)).T, columns=list(CLUES))
    rows = rows.assign(
        weekly=is_weekly(counts), grew=future > 1.1 * past, week=counts.week, region=str(cases.name)
    )
    return rows[counts.trusted & ~np.isnan(future + estimate(series, DEFAULTS.delay_days).rate)]


def logistic(rows: pd.DataFrame) -> tuple[float, ...]:
    """Maximum likelihood by Newton's method. The slight ridge holds an unused clue at 0."""
    design, grew, weights = rows[list(CLUES)].to_numpy(), rows.grew.to_numpy(), np.zeros(len(CLUES))
    for _ in range(8):
        chance = expit(design @ weights)
        curvature = (design.T * chance * (1 - chance)) @ design + np.eye(len(CLUES))
        weights += np.linalg.solve(curvature, design.T @ (grew - chance) - weights)
    return tuple(weights.round(2).tolist())


def fit(rows: pd.DataFrame) -> Weights:
    return Weights(daily=logistic(rows[~rows.weekly]), weekly=logistic(rows[rows.weekly]))


def signals(cases: pd.DataFrame, weights_by_fold: list[Weights]) -> dict[str, Signal]:
    return {
        region: estimate(series_of(cases[region]), DEFAULTS.delay_days, weights_by_fold[fold(region)])
        for region in cases.columns
    }


def active(found: dict[str, Signal], dates: pd.Index, options: ModelOptions) -> pd.DataFrame:
    return pd.DataFrame({region: alert_active(signal, options) for region, signal in found.items()}, dates)


def reliability(rows: pd.DataFrame, found: dict[str, Signal]) -> pd.DataFrame:
    rows = rows.assign(
        stated=[found[region].probability[day] for day, region in zip(rows.index, rows.region, strict=True)]
    )
    bands = rows.groupby(pd.cut(rows.stated, np.linspace(0, 1, 11).tolist()), observed=True)
    return bands.agg(reports=("grew", "size"), stated=("stated", "mean"), grew=("grew", "mean"))


def show(title: str, table: pd.DataFrame) -> None:
    print(f"\n{title}\n{table.round(3).to_string()}")


def report(name: str, cases: pd.DataFrame, truth: pd.DataFrame, scorer: Any, fits: list[Weights]) -> None:
    fitted, held_out = signals(cases, fits[-1:] * FOLDS), signals(cases, fits)
    rules = {"default, fitted on all": active(fitted, cases.index, DEFAULTS)}
    rules |= {f"{label}, held out": active(held_out, cases.index, each) for label, each in VARIANTS.items()}
    rules |= {rule: scorer[rule](cases) for rule in ("bare_crossing", "cori")}
    show(f"{name}: alerts", pd.DataFrame({rule: scorer["score"](on, truth) for rule, on in rules.items()}).T)
    rows = pd.concat(examples(cases[region]) for region in cases)
    show(f"{name}: reliability, held out", reliability(rows, held_out))
    show(f"{name}: the same under 100 cases a week", reliability(rows[rows.week < 100], held_out))


def main(shared: Path) -> None:
    scorer = runpy.run_path(str(shared / "tools/score_alerts.py"))
    jhu, who = scorer["daily_cases"](), who_cases(shared)
    rows = pd.concat(examples(cases[region]) for cases in (jhu, who) for region in cases)
    folds = rows.region.map(fold)
    fits = [*(fit(rows[folds != left_out]) for left_out in range(FOLDS)), fit(rows)]
    print(f"FITTED = {fits[-1]}")
    report("JHU", jhu, jhu, scorer, fits)
    # The scorer expects daily counts, so each week's cases are shared among its days.
    by_day = who.clip(lower=0).rolling(7).mean().shift(-6).dropna()
    report("WHO", who, by_day.loc[:, who.sum() >= 100_000], scorer, fits)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).resolve().parents[2] / "shared")
