"""A year of daily versions of a file like OWID's compact one: its 61 columns, and JHU's real curves."""

from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv
import pycountry

from benchmarks.speed.inputs import jhu_daily

FIRST_VERSION = date(2024, 1, 1)
DAYS_AT_FIRST = 2500
# Each day, these shares of the regions revise their last two weeks, or one day anywhere in their past.
_RECENT_REVISIONS, _OLD_REVISIONS = 0.1, 0.008
_RECENT_DAYS = 14
_POPULATION = 23_456_789


class _Country:
    """Its lines of the file. A revised day changes the totals, and so every line, from there on."""

    def __init__(self, number: int, header: list[str], counts: dict[str, np.ndarray]) -> None:
        country, days = list(pycountry.countries)[number], len(counts["cases"])
        random, self.header, self.counts = np.random.default_rng(number), header, counts
        dates = np.datetime64(FIRST_VERSION) - DAYS_AT_FIRST + np.arange(days)
        self.fixed = {"country": country.alpha_3, "code": country.alpha_3, "continent": "Europe"}
        self.fixed |= {name: round(random.random() * 100, 6) for name in header[-9:]}
        self.fixed["population"] = _POPULATION
        # Tests, beds and vaccinations were reported for some 1,200 days, and are empty on the others.
        silent = (np.arange(days) < 100) | (np.arange(days) > 1300)
        self.others = {
            name: np.where(silent, np.nan, (random.random(days) * 100).round(2)) for name in header[14:49:2]
        } | {"date": dates}
        self.lines: list[bytes] = []
        self.revise(0, 0)

    def revise(self, day: int, cases: int) -> None:
        self.counts["cases"][day] += cases
        columns = dict(self.others)
        for measure, new in self.counts.items():
            smoothed = np.convolve(new, np.ones(7) / 7)[: len(new)]
            for name, values in ((f"total_{measure}", new.cumsum()), (f"new_{measure}", new)):
                columns |= {name: values, f"{name}_per_million": (values * 1e6 / _POPULATION).round(3)}
            columns[f"new_{measure}_smoothed"] = smoothed.round(3)
            columns[f"new_{measure}_smoothed_per_million"] = (smoothed * 1e6 / _POPULATION).round(3)
        count = len(self.counts["cases"]) - day
        arrays = [
            pa.array(columns[name][day:], from_pandas=True)
            if name in columns
            else pa.repeat(self.fixed.get(name), count)
            for name in self.header
        ]
        text = pa.BufferOutputStream()
        options = pyarrow.csv.WriteOptions(include_header=False, quoting_style="none")
        pyarrow.csv.write_csv(pa.table(arrays, names=self.header), text, options)
        self.lines[day:] = text.getvalue().to_pybytes().splitlines(keepends=True)


def versions(feeds: Path, target: Path, regions: int, days: int = 365) -> Iterator[date]:
    """Write each day's version to `target` in turn, and give its day."""
    header = list(pd.read_csv(feeds / "owid/compact/compact-excerpt-albania.csv", nrows=0).columns)
    real = {
        measure: jhu_daily(feeds / "jhu/final", file).clip(lower=0).to_numpy().T
        for measure, file in (("cases", "confirmed"), ("deaths", "deaths"))
    }
    random = np.random.default_rng(0)

    def counts(number: int) -> dict[str, np.ndarray]:
        # The curves repeat, at a scale and from a day of their own, so that no year is quieter than another.
        scale = random.uniform(0.05, 0.2)
        repeated = {name: np.roll(each[number % len(each)], 97 * number) for name, each in real.items()}
        return {
            name: random.poisson(np.resize(new, DAYS_AT_FIRST + days) * scale)
            for name, new in repeated.items()
        }

    countries = [_Country(number, header, counts(number)) for number in range(regions)]
    for passed in range(days):
        known = DAYS_AT_FIRST + passed
        with target.open("wb") as sink:
            sink.write(",".join(header).encode() + b"\n")
            for country in countries:
                if random.random() < _RECENT_REVISIONS:
                    country.revise(known - random.integers(2, _RECENT_DAYS + 1), random.integers(1, 20))
                if random.random() < _OLD_REVISIONS:
                    country.revise(random.integers(known), random.integers(1, 20))
                sink.write(b"".join(country.lines[:known]))
        yield FIRST_VERSION + timedelta(days=passed)
