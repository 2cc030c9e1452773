"""Score growth alerts on JHU's final history, beside two standard rules.

usage: python -m benchmarks.scorers.alerts [WAREHOUSE.duckdb]
Reads signals(source, region, date, alert_active) for source 'jhu'. Countries with 100,000 cases
or more count. Needs pandas, scipy and duckdb.

precision  share of alerts whose next 14 days hold over 10% more cases than their last 14
recall     share of waves with an alert active between the wave's doubling and its peak
lead_days  median days by which that alert came before the wave had doubled from its trough
rising     share of alert-active days on which the smoothed curve was rising
A wave at least doubles from its trough, peaks at 100 cases a day or more, and then halves.
"""

import sys
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
from scipy import stats

from benchmarks.public_data import SHARED

JHU = SHARED / "feeds/jhu/final"


def daily_cases(folder: Path = JHU) -> pd.DataFrame:
    """New cases as published: a row a day, a column an ISO 3166 code."""
    wide = pd.read_csv(folder / "time_series_covid19_confirmed_global.csv").fillna({"Province/State": ""})
    places = pd.read_csv(folder / "UID_ISO_FIPS_LookUp_Table.csv").fillna({"Province_State": ""})
    codes = places[places.Admin2.isna()].set_index(["Country_Region", "Province_State"]).iso3.to_dict()
    region = [codes.get(place) for place in zip(wide["Country/Region"], wide["Province/State"], strict=True)]
    totals = wide.iloc[:, 4:].groupby(pd.Series(region).replace("XKS", "XKX")).sum().T
    totals.index = pd.to_datetime(totals.index, format="%m/%d/%y")
    return totals.diff().fillna(0).loc[:, totals.iloc[-1] >= 100_000]


def smoothed(cases: pd.Series) -> np.ndarray:
    weekly = cases.rolling(7, center=True).mean()
    return weekly.rolling(15, center=True).median().rolling(7, center=True).mean().fillna(0).to_numpy() + 1


def waves(curve: np.ndarray) -> list[tuple[int, int]]:
    """The day of doubling and the day of the peak, for each wave."""
    found, trough, peak = [], 0, None
    for day, level in enumerate(curve):
        if peak is None:
            if level <= curve[trough]:
                trough = day
            elif level >= 2 * curve[trough]:
                peak = day
        elif level > curve[peak]:
            peak = day
        elif level <= curve[peak] / 2:
            if curve[peak] >= 100:
                doubled = np.argmax(curve[trough : peak + 1] >= max(2 * curve[trough], 20))
                found.append((trough + int(doubled), peak))
            trough, peak = day, None
    return found


def score(active: pd.DataFrame, cases: pd.DataFrame) -> dict[str, float]:
    active = active.reindex(index=cases.index, columns=cases.columns).eq(True)
    correct, leads, rising, wave_count = [], [], [], 0
    for region in cases:
        counts, on = cases[region].clip(lower=0), active[region].to_numpy()
        curve, new = smoothed(counts), counts.to_numpy()
        starts = np.flatnonzero(on & ~np.r_[False, on[:-1]])
        correct += [
            new[t + 1 : t + 15].sum() > 1.1 * new[t - 13 : t + 1].sum()
            for t in starts
            if 14 <= t < len(new) - 28
        ]
        rising += list((np.gradient(curve) > 0)[on])
        for doubled, peak in waves(curve):
            wave_count += 1
            if on[doubled : peak + 1].any():
                first = doubled + np.argmax(on[doubled : peak + 1])
                leads.append(doubled - starts[starts <= first][-1])
    return {
        "alerts": len(correct),
        "precision": np.mean(correct),
        "recall": len(leads) / wave_count,
        "lead_days": np.median(leads),
        "rising": np.mean(rising),
        "waves": wave_count,
    }


def bare_crossing(cases: pd.DataFrame) -> pd.DataFrame:
    """The total infection rate of the published counts is over 1."""
    holders = cases.rolling(10).sum().shift(1)
    return (cases / holders.where(holders > 0)).fillna(0).rolling(10).sum() > 1


def cori(cases: pd.DataFrame) -> pd.DataFrame:
    """P(R > 1) is over 0.9 by Cori's method: 7-day window, serial interval 4.7 +- 2.9 days."""
    cases = cases.clip(lower=0)
    serial = np.diff(stats.gamma.cdf(np.arange(22), (4.7 / 2.9) ** 2, scale=2.9**2 / 4.7))
    pressure = sum(p * cases.shift(lag + 1).fillna(0) for lag, p in enumerate(serial)).rolling(7).sum()
    week = cases.rolling(7).sum()
    return (week >= 70) & (stats.gamma.sf(1, 1 + week, scale=1 / (0.2 + pressure)) > 0.9)


def compare(warehouse: Path | None = None) -> pd.DataFrame:
    cases = daily_cases()
    rules = {"bare crossing": bare_crossing(cases), "cori": cori(cases)}
    if warehouse:
        with duckdb.connect(warehouse, read_only=True) as db:
            rows = db.sql("select date, region, alert_active from signals where source = 'jhu'").df()
        rules["gammawatch"] = rows.pivot(index="date", columns="region", values="alert_active").fillna(False)
    return pd.DataFrame({name: score(active, cases) for name, active in rules.items()}).T


if __name__ == "__main__":
    print(compare(*map(Path, sys.argv[1:2])).round(3).to_string())
