"""Score quantile forecasts beside a forecast hub's own models.

usage: python -m benchmarks.scorers.weekly_forecasts FOLDER [FORECASTS.parquet|csv]
FOLDER is in $SHARED_DATA/weekly/forecasts. FORECASTS has reference_date, location, target_end_date,
output_type_id and value; with a column `model`, its `ensemble` is scored. The horizon is taken from
the dates: 0 is the week that ends on reference_date. Each model's WIS is divided by the hub baseline's on
the tasks that the model answered, so read it beside `missing`. Needs pandas (and pyarrow for Parquet).
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

KEY = ["reference_date", "location", "horizon"]
LEVELS = np.round([0.01, 0.025, *np.linspace(0.05, 0.95, 19), 0.975, 0.99], 3)


def task_scores(rows: pd.DataFrame, truth: pd.DataFrame) -> pd.DataFrame:
    """One row for each task that has a truth and all 23 quantiles."""
    start, end = (
        pd.to_datetime(rows[c]).astype("datetime64[ns]") for c in ("reference_date", "target_end_date")
    )
    level = pd.to_numeric(rows.output_type_id, errors="coerce").round(3)
    rows = rows.assign(reference_date=start, date=end, horizon=(end - start).dt.days / 7, level=level)
    rows = rows[rows.horizon.isin(range(4)) & level.isin(LEVELS)].astype({"horizon": int, "value": float})
    wide = rows.pivot(index=[*KEY, "date"], columns="level", values="value").reindex(columns=LEVELS).dropna()
    truth = truth.astype({"date": "datetime64[ns]"}).rename(columns={"value": "truth"})
    wide = wide.reset_index().merge(truth, on=["location", "date"])
    q, y = wide[list(LEVELS)].to_numpy(float).clip(0), wide[["truth"]].to_numpy(float)

    def wis(error: np.ndarray) -> np.ndarray:
        return 2 * np.maximum(LEVELS * error, (LEVELS - 1) * error).mean(axis=1)

    return wide[KEY].assign(
        wis=wis(y - q),
        wis_log=wis(np.log1p(y) - np.log1p(q)),
        median=wide[0.5],
        truth=wide.truth,
        cover_50=wide.truth.between(wide[0.25], wide[0.75]),
        cover_95=wide.truth.between(wide[0.025], wide[0.975]),
    )


def summary(scores: pd.DataFrame, base: pd.DataFrame) -> pd.DataFrame:
    """By horizon and over all of them, on the baseline's tasks."""
    both = base[[*KEY, "wis", "wis_log"]].merge(scores, on=KEY, how="left", suffixes=("_base", ""))
    lines = {}
    for horizon, tasks in [*both.groupby("horizon"), ("all", both)]:
        done = tasks.dropna(subset="wis")
        lines[horizon] = {
            "rel_wis": done.wis.mean() / done.wis_base.mean(),
            "rel_wis_log": done.wis_log.mean() / done.wis_log_base.mean(),
            "cover_50": done.cover_50.astype(float).mean(),
            "cover_95": done.cover_95.astype(float).mean(),
            "missing": 1 - len(done) / len(tasks),
            "tasks": len(done),
        }
    return pd.DataFrame.from_dict(lines, orient="index")


def score(contest: Path, path: Path | None = None) -> pd.DataFrame:
    peers = pd.read_parquet(contest / "peers.parquet").query("location != 'US'")
    models = dict(list(peers.groupby("model", sort=False)))
    if path:
        rows = (
            pd.read_parquet(path) if path.suffix == ".parquet" else pd.read_csv(path, dtype={"location": str})
        )
        rows = rows[rows.model == "ensemble"] if "model" in rows else rows
        if "target" in rows and rows.target.nunique() > 1:
            sys.exit(f"{path} has several targets; keep one")
        models = {"gammawatch": task_scores(rows, pd.read_parquet(contest / "truth.parquet")), **models}
    tables = {name: summary(own, models["baseline"]) for name, own in models.items()}
    return pd.concat(tables, names=["model", "horizon"])


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    print(score(*map(Path, sys.argv[1:])).round(3).to_string())
