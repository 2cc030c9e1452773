"""`hub`: the first year of the European COVID-19 Forecast Hub, whose teams had daily counts."""

import pandas as pd

from benchmarks.datasets.clones import Clone, newest_by
from benchmarks.datasets.layout import DAY, stacked
from warehouse.errors import InputError

REPOSITORY = "european-modelling-hubs/covid19-forecast-hub-europe_archive"
CASES = "data-truth/JHU/truth_JHU-Incident Cases.csv"
ANOMALIES = "data-truth/anomalies/anomalies.csv"
MONDAYS = pd.date_range("2021-03-08", "2022-02-28", freq="7D")
# The commit that the hub's evaluation of 2022-03-07 read.
EVALUATED = "359fdef3bd1fd5f733ee86bf43553ea676f1c4b5"


def hub_files(
    clone: Clone, mondays: pd.DatetimeIndex = MONDAYS, evaluated: str = EVALUATED
) -> dict[str, pd.DataFrame]:
    commits, known = clone.versions(CASES), {}
    for monday in mondays:
        if not (commit := newest_by(commits, monday.tz_localize("UTC") + DAY)):
            raise InputError(f"{clone.path} has no {CASES} of {monday:%Y-%m-%d}.")
        cases = clone.table(CASES, commit.name, parse_dates=["date"])
        known[monday] = cases[cases.date < monday]
    forecasts = (_forecast(clone, model, monday) for monday in mondays for model in ("ensemble", "baseline"))
    return {
        "cases_as_known.parquet": stacked(known, by="forecast_date"),
        "hub_forecasts.parquet": pd.concat(forecasts),
        "truth.csv": clone.table(CASES, evaluated),
        "anomalies.csv": clone.table(ANOMALIES, evaluated).query("target_variable == 'inc case'"),
    }


def _forecast(clone: Clone, model: str, monday: pd.Timestamp) -> pd.DataFrame:
    name = f"EuroCOVIDhub-{model}"
    rows = clone.table(f"data-processed/{name}/{monday:%Y-%m-%d}-{name}.csv", parse_dates=["forecast_date"])
    rows = rows[(rows.type == "quantile") & rows.target.str.endswith("inc case")]
    rows = rows.assign(model=model, horizon=rows.target.str[0].astype(int))
    return rows[["model", "forecast_date", "location", "horizon", "quantile", "value"]]
