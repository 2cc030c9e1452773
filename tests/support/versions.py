"""A weekly source whose newest reports fill in from version to version."""

from datetime import date, timedelta

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

FIRST_WEEK = date(2023, 1, 7)
COUNTRIES = ("AUT", "BEL", "DNK", "FRA", "IRL")


def week(index):
    return FIRST_WEEK + timedelta(weeks=index)


def waves(weeks=40, level=400):
    """By country: level for 22 weeks or a few more, then 8 weeks of growth, then a fall."""
    return {
        code: level
        * np.exp(np.r_[np.zeros(22 + delay), np.full(8, 0.3), np.full(weeks, -0.3)][:weeks].cumsum())
        for delay, code in enumerate(COUNTRIES)
    }


def version(final, weeks, shares=(0.6, 0.9)):
    """The first weeks as they were published: the newest at these shares, which may be given by country."""
    published = {}
    for code, counts in final.items():
        own = shares[code] if isinstance(shares, dict) else shares
        published[code] = np.round(counts[:weeks] * np.r_[np.ones(weeks - len(own)), own[::-1]])
    return published


def write_known(path, versions):
    """A file for `backtest --known`."""
    rows = [
        {"reference_date": week(len(counts)), "location": code, "date": week(index), "value": float(value)}
        for published in versions
        for code, counts in published.items()
        for index, value in enumerate(counts)
    ]
    pq.write_table(pa.Table.from_pylist(rows), path)
    return path


def write_folders(root, versions):
    """A folder for `backfill`, with each version dated three days before its reference date."""
    for published in versions:
        lines = [
            f"{week(index)},{code},{value:.0f}"
            for code, counts in published.items()
            for index, value in enumerate(counts)
        ]
        folder = root / str(week(len(next(iter(published.values())))) - timedelta(days=3))
        folder.mkdir(parents=True)
        (folder / "counts.csv").write_text(
            "\n".join(["date,country,new_cases", *lines, ""]), encoding="utf-8"
        )
    return root
