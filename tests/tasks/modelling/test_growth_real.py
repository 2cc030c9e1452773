"""The growth step on published files, through the real parsers and cleaning."""

from functools import cache

import numpy as np
import pytest

from benchmarks.papers import growth_values as paper
from benchmarks.papers.growth import france_total
from models.common import NotEnoughData
from tasks.modelling.cleaning.clean import clean
from tasks.modelling.memo import Memo
from tests.support.real import observed_regions
from tests.support.waves import assert_as_declared, growth_tables, track_waves

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("error::RuntimeWarning")]


@cache
def cleaned(region, until=None):
    feed = paper.source_of(region)
    return clean(observed_regions(feed, paper.FEEDS[feed], until)[region])


@pytest.mark.parametrize(("region", "measure"), [key for key in paper.FIRST_WAVES if key != paper.EXEMPT])
def test_the_papers_peaks_with_nothing_set_by_hand(region, measure):
    theirs, ours = paper.FIRST_WAVES[region, measure], track_waves(cleaned(region), measure)[0]
    assert abs((ours["peak_date"] - theirs.peak).days) <= paper.PEAK_DAYS
    assert ours["peak_daily_per_million"] == pytest.approx(theirs.height, rel=paper.HEIGHT_SHARE)


@pytest.mark.parametrize(("region", "measure"), paper.FIRST_WAVES)
def test_the_papers_initial_rates_with_m_fixed(region, measure):
    ours = track_waves(cleaned(region), measure, **paper.fixed_effectiveness(region))[0]
    theirs = paper.FIRST_WAVES[region, measure]
    assert ours["initial_rate"] == pytest.approx(theirs.initial_rate, abs=paper.RATE_GAP)


def test_germany_alone_shows_no_sign_of_little_testing():
    lags = {region: growth_tables(cleaned(region))["wave_lags"].to_pylist()[0] for region in paper.LAGS}
    assert [region for region, row in lags.items() if not row["little_testing_signs"]] == ["DEU"]
    for region, (_, _, ratio) in paper.LAGS.items():
        assert lags[region]["fatality_ratio"] == pytest.approx(ratio, rel=0.15)


def test_frances_peak_is_forecast_a_week_after_its_lockdown():
    france, theirs = cleaned("FRA", paper.FRANCE_KNOWN_UNTIL), paper.FIRST_WAVES["FRA", "cases"]
    [wave] = track_waves(france, **paper.FRANCE_SETTINGS)
    assert (wave["state"], wave["peak_is_forecast"]) == ("rising", True)
    assert abs((wave["peak_date"] - theirs.peak).days) <= paper.PEAK_DAYS

    # The paper's 2.92% is not reached; this holds what the lockdown's date gains.
    final = cleaned("FRA").observed
    first, last = map(np.datetime64, paper.FRANCE_SCORED_WEEK)
    actual = final.total_cases[(final.dates >= first) & (final.dates <= last)].mean()
    daily, start = france.reported("cases"), france.observed.start.item()
    guided, unguided = (abs(france_total(daily, start, guide) / actual - 1) for guide in (True, False))
    assert guided < 0.2 < unguided


@pytest.mark.parametrize(
    ("feed", "path", "every"),
    [
        ("jhu", "jhu/final", 5),
        ("owid", "owid/2021-02-24/owid-covid-data.csv", 4),
        ("ecdc", "ecdc/2020-12-14/casedistribution.csv", 4),
        ("who", "who/weekly-2025-06-01/WHO-COVID-19-global-data.csv", 9),
    ],
)
def test_regions_of_a_whole_feed_are_fitted_and_large_waves_fit_well(feed, path, every):
    good = []
    for region in list(observed_regions(feed, path).values())[::every]:
        try:
            made = growth_tables(clean(region))
        except NotEnoughData:
            assert np.nansum(region.new_cases) < 10_000, region.region
            continue
        assert_as_declared(made)
        good += [wave["good_fit"] for wave in made["waves"].to_pylist() if wave["total"] >= 5000]
    assert np.mean(good) > 0.9


@pytest.mark.parametrize("region", ["BEL", "BRA", "JPN"])
def test_the_next_day_reuses_earlier_waves_and_changes_no_result(region):
    days = [np.datetime64("2022-02-09").item(), np.datetime64("2022-02-10").item()]
    before, after = (clean(observed_regions("jhu", "jhu/final", day)[region]) for day in days)
    yesterday = Memo()
    growth_tables(before, yesterday)
    today = Memo(yesterday.used)
    assert growth_tables(after, today) == growth_tables(after)
    searches_for_waves = 2
    assert today.computed <= 3 + searches_for_waves < yesterday.computed
