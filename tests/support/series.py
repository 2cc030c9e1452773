"""Series for the steps' tests."""

import numpy as np

from tasks.modelling.series import Observed


def observed(
    new_cases, new_deaths=None, *, start="2020-03-01", region="SIM", population=10_000_000, **fields
):
    """A region that publishes these daily counts, NaN for none, and their running totals."""
    cases = np.asarray(new_cases, dtype=float)
    unknown = np.full(len(cases), np.nan)
    deaths = unknown if new_deaths is None else np.asarray(new_deaths, dtype=float)
    defaults = {
        "source": "test",
        "name": region,
        "level": "country",
        "total_cases": np.where(np.isnan(cases), np.nan, np.nancumsum(cases)),
        "total_deaths": np.where(np.isnan(deaths), np.nan, np.nancumsum(deaths)),
        "total_recovered": unknown,
    }
    return Observed(
        region=region,
        population=population,
        start=np.datetime64(start, "D"),
        new_cases=cases,
        new_deaths=deaths,
        **(defaults | fields),
    )
