"""What a companion adds to the US forecasts: `python -m benchmarks.forecasts.companion`.

It fits the weights of `models.forecast.weekly.companion`, and scores each season left out of the fit.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from benchmarks.forecasts.versions import folder, versions
from benchmarks.scorers.weekly_forecasts import summary, task_scores
from models.common import Floats
from models.forecast.quantiles import LOWER_QUARTILE, MEDIAN, QUANTILES, UPPER_QUARTILE
from models.forecast.weekly.companion import ERROR_LEFT, WEIGHTS
from tasks.modelling.forecasting.forecast import region_results
from tasks.modelling.forecasting.outlook import target_end_dates
from tasks.modelling.forecasting.pool import Pool

SEASONS = ("flusight-2023-24", "flusight-2024-25", "uscovid-2024-25")


@dataclass(frozen=True)
class Season:
    """One row a task. `levels` are the quantiles of log(1 + count) without a companion."""

    name: str
    tasks: pd.DataFrame
    levels: Floats
    leads: Floats

    @classmethod
    def of(cls, name: str, pools: Iterable[tuple[np.datetime64, Pool]]) -> "Season":
        tasks, levels, leads = [], [], []
        for day, pool in pools:
            growth = pool.own_growth("cases", "deaths")
            found, ends = (
                pool.companion_leads(growth),
                target_end_dates(pool.forecast_date, pool.last_weekday),
            )
            for row, outlook in enumerate(pool.outlooks):
                if not outlook.measures["cases"].refusal:
                    tasks += [(day, outlook.region, end) for end in ends]
                    levels.append(np.log1p(region_results(pool, "cases", growth, row, 1)["ensemble"]))
                    leads += [found[row]] * len(ends)
        keys = pd.DataFrame(tasks, columns=["reference_date", "location", "target_end_date"])
        return cls(name, keys, np.concatenate(levels), np.array(leads))

    @property
    def truth(self) -> pd.DataFrame:
        return pd.read_parquet(folder(self.name) / "truth.parquet")

    def errors(self) -> Floats:
        """Of the median, on the log scale; NaN where the count never came."""
        truth = self.truth.astype({"date": "datetime64[ns]"}).set_index(["location", "date"])["value"]
        came = truth.reindex(pd.MultiIndex.from_frame(self.tasks[["location", "target_end_date"]]))
        return np.log1p(came.to_numpy(float)) - self.levels[:, MEDIAN]

    def scores(self, weights: Floats, error_left: float) -> pd.Series:
        """On the hub's tasks, against its ensemble."""
        median, left = self.levels[:, [MEDIAN]], np.where(self.leads.any(axis=1), error_left, 1)
        levels = median + (self.leads @ weights)[:, None] + left[:, None] * (self.levels - median)
        values = np.expm1(np.maximum(levels, 0)).round()
        rows = self.tasks.merge(pd.DataFrame({"output_type_id": QUANTILES}), how="cross")
        peers = pd.read_parquet(folder(self.name) / "peers.parquet").query("location != 'US'")
        baseline, hub = (peers[peers.model == model] for model in ("baseline", "ensemble"))
        ours = summary(task_scores(rows.assign(value=values.ravel()), self.truth), baseline).loc["all"]
        theirs = summary(hub, baseline).loc["all"]
        ratios = {"plain": ours.rel_wis / theirs.rel_wis, "log": ours.rel_wis_log / theirs.rel_wis_log}
        return pd.Series(ratios | {"cover_50": ours.cover_50, "cover_95": ours.cover_95})


def fit(seasons: Sequence[Season]) -> tuple[Floats, float]:
    """The weights, and the share of the error that they leave.

    By least absolute errors, each over its forecast's width. Each season counts the same.
    """
    parts = []
    for season in seasons:
        errors, width = season.errors(), season.levels[:, UPPER_QUARTILE] - season.levels[:, LOWER_QUARTILE]
        known = np.isfinite(errors) & (width > 0)
        parts.append((season.leads[known], errors[known], 1 / width[known] / known.sum()))
    leads, errors, importance = map(np.concatenate, zip(*parts, strict=True))
    weights = np.zeros(len(WEIGHTS))
    for _ in range(20):
        pull = importance / np.maximum(np.abs(errors - leads @ weights), 0.1)
        weights = np.linalg.solve(leads.T @ (leads * pull[:, None]), leads.T @ (pull * errors))
    return weights, float(importance @ np.abs(errors - leads @ weights) / (importance @ np.abs(errors)))


def show(seasons: Sequence[Season]) -> None:
    without = pd.DataFrame({one.name: one.scores(0 * WEIGHTS, 1) for one in seasons}).T
    left_out = {one.name: one.scores(*fit([each for each in seasons if each is not one])) for one in seasons}
    table = pd.DataFrame(left_out).T
    gain = (table / without)[["plain", "log"]]
    print(f"Without a companion\n{without.round(3)}\n\nWith it, each season left out\n{table.round(3)}")
    print(f"\nThe ratio\n{pd.concat([gain, gain.mean().to_frame('mean').T]).round(3)}")
    weights, left = fit(seasons)
    print(f"\nFitted on all three: {weights.round(2)}, {left:.2f}; as shipped: {WEIGHTS}, {ERROR_LEFT}")


if __name__ == "__main__":
    show([Season.of(name, versions(name, companion=True)) for name in SEASONS])
