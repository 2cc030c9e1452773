"""Score the nowcast of each version's newest week, and derive the figures bundled for the built-in feeds.

usage: python -m benchmarks.nowcast
Prints the table in docs/nowcast.md, and FACTORS for tasks/modelling/nowcast/bundled.py.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from tasks.backtesting.weekly_file import read_weekly

from benchmarks.public_data import SHARED
from models.nowcast.factors import RESTATED
from tasks.modelling.nowcast.bundled import QUANTILES
from tasks.modelling.nowcast.learning import estimate_nowcast
from tasks.modelling.nowcast.versions import SETTLED_DAYS, RecentVersion
from tasks.options.settings import Settings

FOLDERS = {
    "erviss": ["alerts/erviss-flu"],
    "erviss-rates": ["forecasts/respicast-ili-2024-25"],
    "nhsn": ["alerts/nhsn-covid", "alerts/nhsn-flu", "alerts/nhsn-rsv"],
    "rki": ["alerts/rki-flu"],
}
# In smaller weeks a ratio says little.
LEAST_COUNT = 20


def nowcasts(folder: Path) -> pd.DataFrame:
    """Each version's newest week, learned from the versions before it alone, beside its settled count."""
    parts = []
    for version in read_weekly(folder / "known.parquet", Settings())[1:]:
        earlier, unit = version.source.earlier, version.source.unit
        newest = RecentVersion.of(version.observations, unit, earlier[0].last_date)
        if newest and (nowcast := estimate_nowcast(newest, earlier, unit)):
            counts = pd.DataFrame(nowcast.counts[:, :, 0], columns=["reported", "expected", "low", "high"])
            parts.append(counts.assign(location=list(nowcast.rows), date=pd.Timestamp(newest.last_date)))
    return pd.concat(parts).dropna().merge(pd.read_parquet(folder / "truth.parquet"))


def score(rows: pd.DataFrame) -> dict[str, float]:
    rows = rows[np.maximum(rows.reported, rows.value) >= LEAST_COUNT]
    errors = {
        name: np.abs(np.log((rows[name] + 1) / (rows.value + 1))).mean() for name in ("reported", "expected")
    }
    return {
        "weeks": len(rows),
        "log error as reported": errors["reported"],
        "of the nowcast": errors["expected"],
        "absolute error, against as reported": (rows.expected - rows.value).abs().sum()
        / (rows.reported - rows.value).abs().sum(),
        "in the interval": rows.value.between(rows.low - 1e-9, rows.high + 1e-9).mean(),
    }


def past_factors(folder: Path) -> pd.DataFrame:
    """Settled count over count so far, by age. Versions of a series that was later restated are left out."""
    rows = pd.read_parquet(folder / "known.parquet")
    rows["age"] = (rows.reference_date - rows.date).dt.days - 7
    truth = pd.read_parquet(folder / "truth.parquet").rename(columns={"value": "final"})
    rows = rows[rows.age <= SETTLED_DAYS].merge(truth).query(f"value > 0 and final >= {LEAST_COUNT}")
    rows["factor"] = rows.final / rows.value
    factors = rows.pivot(index=["reference_date", "location"], columns="age", values="factor")
    return factors[factors.iloc[:, -1].between(1 / RESTATED, RESTATED)].iloc[:, :-1]


def main() -> None:
    folders = {name: [SHARED / "weekly" / each for each in paths] for name, paths in FOLDERS.items()}
    rows = {folder.name: nowcasts(folder) for own in folders.values() for folder in own}
    rows["all"] = pd.concat(rows.values())
    print(pd.DataFrame({name: score(own) for name, own in rows.items()}).T.round(3).to_string())
    bundled = {}
    for name, own in folders.items():
        factors = pd.concat(map(past_factors, own)).quantile(QUANTILES).round(2)
        bundled[name] = {age: tuple(values.tolist()) for age, values in factors.items()}
    print(f"FACTORS = {bundled}")


if __name__ == "__main__":
    main()
