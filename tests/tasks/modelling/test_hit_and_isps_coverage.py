"""On whole real files no region fails, and nearly every large country is modelled."""

import numpy as np
import pytest

from models.common import NotEnoughData
from tasks.modelling.hit import rows as hit
from tasks.modelling.isps import rows as isps
from tests.support.published import checked_tables
from tests.support.real import observed_regions

pytestmark = pytest.mark.slow

FILES = {
    "jhu": "jhu/final",
    "owid": "owid/2021-02-24/owid-covid-data.csv",
    "ecdc": "ecdc/2020-12-14/casedistribution.csv",
}


@pytest.mark.parametrize("feed", FILES)
def test_large_countries_are_modelled(feed):
    regions = observed_regions(feed, FILES[feed])
    large = {
        code for code, each in regions.items() if each.level == "country" and np.nansum(each.new_cases) >= 1e4
    }
    skipped = set()
    for code, series in regions.items():
        for step in (hit, isps):
            try:
                checked_tables(step, series)
            except NotEnoughData:
                skipped.add(code)
    assert len(large) > 100
    assert len(skipped & large) <= 0.03 * len(large)
