"""Score weekly case forecasts beside the European Forecast Hub's ensemble and baseline.

usage: python -m benchmarks.scorers.forecasts FORECASTS.parquet [HUB_DIR]
FORECASTS has the columns model, forecast_date, location, horizon, quantile, value. Horizon 1 is
the Sunday-to-Saturday week that holds forecast_date (a Monday). Needs pandas and pyarrow.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.public_data import SHARED

HUB = SHARED / "hub"
KEY = ["horizon", "location", "forecast_date"]


def with_truth(forecasts: pd.DataFrame, hub: Path) -> pd.DataFrame:
    """Join each forecast to its week's count, less the weeks that the hub marked anomalous."""
    daily = pd.read_csv(hub / "truth.csv", parse_dates=["date"])
    weeks = daily.groupby(["location", pd.Grouper(key="date", freq="W-SAT")]).value.agg(["sum", "size"])
    truth = weeks.loc[weeks["size"] == 7, "sum"].rename("truth").reset_index()
    anomalies = pd.read_csv(hub / "anomalies.csv", parse_dates=["target_end_date"])
    marked = pd.MultiIndex.from_frame(anomalies[["location", "target_end_date"]])
    last_week = forecasts.forecast_date - pd.Timedelta(days=2)
    target = last_week + pd.to_timedelta(7 * forecasts.horizon, unit="D")
    dropped = pd.MultiIndex.from_arrays([forecasts.location, last_week]).isin(marked)
    dropped |= pd.MultiIndex.from_arrays([forecasts.location, target]).isin(marked)
    return forecasts.assign(date=target)[~dropped].merge(truth, on=["location", "date"])


def score(path: Path, hub: Path = HUB) -> pd.DataFrame:
    """Weighted interval score over the baseline's, and interval coverage, by model and horizon."""
    theirs = pd.read_parquet(hub / "hub_forecasts.parquet")
    rows = pd.concat([theirs.assign(model="hub " + theirs.model), pd.read_parquet(path)], ignore_index=True)
    rows["forecast_date"] = pd.to_datetime(rows.forecast_date)
    rows["quantile"] = rows["quantile"].round(3)
    rows = with_truth(rows, hub)
    error = rows.truth - rows.value
    rows["loss"] = 2 * np.maximum(rows["quantile"] * error, (rows["quantile"] - 1) * error)
    loss = rows.groupby([*KEY, "model"]).loss.agg(["mean", "count"])
    wis = loss["mean"].where(loss["count"] == 23).unstack().dropna(subset=["hub ensemble", "hub baseline"])
    tables = {}
    for model, own in rows.groupby("model"):
        pair = pd.DataFrame({"own": wis[model], "base": wis["hub baseline"]}).dropna()
        overall = pair.groupby("horizon").sum()
        by_country = pair.groupby(["horizon", "location"]).sum()
        levels = own.pivot(index=[*KEY, "truth"], columns="quantile", values="value").reset_index()
        tables[model] = pd.DataFrame(
            {
                "relative_wis": overall.own / overall.base,
                "median_country": (by_country.own / by_country.base).groupby("horizon").median(),
                "cover_50": levels.truth.between(levels[0.25], levels[0.75]).groupby(levels.horizon).mean(),
                "cover_95": levels.truth.between(levels[0.025], levels[0.975]).groupby(levels.horizon).mean(),
                "missing": wis[model].isna().groupby("horizon").sum(),
            }
        )
    return pd.concat(tables, names=["model"])


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    print(score(*map(Path, sys.argv[1:])).round(3).to_string())
