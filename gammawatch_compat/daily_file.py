"""The released reader of daily versions, on top of the one that reads daily and weekly ones."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from models.common import Floats
from tasks.backtesting import versions_file
from tasks.backtesting.versions_file import MAX_DAYS as MAX_DAYS
from tasks.modelling.series import Observed

KEY = ["forecast_date", "location", "date"]
COLUMNS = dict(zip([*KEY, "value"], versions_file.COLUMNS.values(), strict=True))


@dataclass(frozen=True)
class Known:
    forecast_date: np.datetime64
    new_cases: dict[str, Floats]

    def series(self) -> list[Observed]:
        return [self._observed(location, cases) for location, cases in self.new_cases.items()]

    def _observed(self, location: str, new: Floats) -> Observed:
        none, total = np.full(len(new), np.nan), np.where(np.isnan(new), np.nan, np.nancumsum(new))
        start = self.forecast_date - len(new)
        return Observed("known", location, location, "country", None, start, total, none, none, new, none)


def read_known(path: Path) -> list[Known]:
    known: dict[np.datetime64, Known] = {}
    for (date, location), rows in versions_file.read_rows(path).to_pandas().groupby(versions_file.KEY[:2]):
        day = np.datetime64(date)
        ages = (day - rows["date"].to_numpy("datetime64[D]")).astype(int)
        cases = known.setdefault(day, Known(day, {})).new_cases[location] = np.full(ages[0], np.nan)
        cases[-ages] = rows["value"]
    return list(known.values())
