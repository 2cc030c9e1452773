"""The layout that the scorers and `gammawatch backtest --known` read."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

DAY, WEEK = pd.Timedelta(days=1), pd.Timedelta(weeks=1)


def series(location: pd.Series, date: pd.Series, value: pd.Series) -> pd.DataFrame:
    """One version, without its unknown values."""
    rows = pd.DataFrame({"location": location, "date": pd.to_datetime(date), "value": value}).dropna()
    rows = rows.astype({"location": str, "date": "datetime64[ns]", "value": float})
    return rows.sort_values(["location", "date"], ignore_index=True)


def stacked(versions: Mapping[pd.Timestamp, pd.DataFrame], by: str = "reference_date") -> pd.DataFrame:
    """The versions of one value stand together, which makes the file small."""
    rows = pd.concat(version.assign(**{by: day}) for day, version in versions.items())
    rows = rows[[by, "location", "date", "value"]].astype({by: "datetime64[ns]"})
    return rows.sort_values(["location", "date", by], ignore_index=True)


def write(folder: Path, files: Mapping[str, pd.DataFrame | bytes]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        if isinstance(content, bytes):
            (folder / name).write_bytes(content)
        elif name.endswith(".parquet"):
            content.to_parquet(folder / name, index=False, compression="zstd")
        else:
            content.to_csv(folder / name, index=False)
