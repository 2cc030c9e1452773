from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from benchmarks.nowcast import nowcasts, score, simulated
from models.nowcast.continuing import continued
from models.nowcast.factors import final_counts, past_factors
from tasks.backtesting.versions_file import read_versions
from tasks.modelling.nowcast.learning import estimate_nowcast
from tasks.modelling.nowcast.versions import RecentVersion, training_versions
from tasks.modelling.series import Correction
from tasks.modelling.signals.rows import tables
from tasks.options.settings import Settings
from tests.support.pipeline import day, epidemic, query, replay, run, write_series, write_version
from tests.support.shared import shared
from tests.support.versions import COUNTRIES, version, waves, week, write_known

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
FLAT = {code: np.full(40, 1000.0) for code in COUNTRIES}
GROWTH = epidemic((80, 0), (32, 0.03))
SHARES = np.array([0.95, 0.85, 0.7, 0.5, 0.3, 0.12])


def newest(tmp_path, versions, **settings):
    return read_versions(write_known(tmp_path / "known.parquet", versions), Settings(**settings))[-1]


def nowcast_by_region(last):
    return {job.observed.region: job.observed.nowcast for job in last.jobs()}


def truncated(counts):
    return np.r_[counts[:-6], np.round(counts[-6:] * SHARES)].astype(int)


def test_each_region_gets_its_own_completeness(tmp_path):
    shares = dict.fromkeys(COUNTRIES, (0.9, 1.0)) | {"IRL": (0.33, 0.8)}
    final = waves()
    found = nowcast_by_region(newest(tmp_path, [version(final, weeks, shares) for weeks in range(15, 30)]))
    for code in COUNTRIES:
        assert found[code].expected[-1] == pytest.approx(final[code][28], rel=0.01)
    assert found["IRL"].expected[-2] == pytest.approx(final["IRL"][27], rel=0.01)


@pytest.mark.parametrize("share", [0.6, 0.9, 1])
def test_a_release_without_a_new_week_is_raised_only_by_what_is_still_missing(share):
    def release(weeks, shares, lag, since=None):
        rows = [
            {"region": code, "date": week(index), "new_cases": count}
            for code, counts in version(FLAT, weeks, shares).items()
            for index, count in enumerate(counts)
        ]
        return RecentVersion.of(pa.Table.from_pylist(rows), "cases", since, week(weeks - 1) + timedelta(lag))

    last = release(26, (share,), 11, since=week(19))
    usual = [release(weeks, (0.6, 0.9), 4) for weeks in range(20, 27)]
    found = estimate_nowcast(last, training_versions(usual, last.last_date, last.released), "cases")
    assert_allclose(found.counts[:, 1, 0], 1000)


def test_a_new_region_borrows_from_the_source(tmp_path):
    versions = [version(FLAT, weeks) for weeks in range(20, 26)]
    versions[-1]["NLD"] = versions[-1]["BEL"]
    assert nowcast_by_region(newest(tmp_path, versions))["NLD"].expected[-1] == pytest.approx(1000, rel=0.01)


def test_a_source_that_never_revises_has_no_nowcast(tmp_path):
    found = nowcast_by_region(newest(tmp_path, [version(waves(), weeks, ()) for weeks in range(20, 30)]))
    assert set(found.values()) == {None}


@pytest.mark.parametrize("factor", [0.3, 40])
def test_a_restated_series_is_not_taken_for_late_reports(tmp_path, factor):
    versions = [version(FLAT, weeks, (0.8,)) for weeks in range(20, 28)]
    versions[-1] = {code: counts * factor for code, counts in versions[-1].items()}
    found = nowcast_by_region(newest(tmp_path, versions))["BEL"]
    assert found.expected[-1] == pytest.approx(1000 * factor, rel=0.03)


def test_days_merged_into_weeks_give_no_factors():
    def recent(counts):
        rows = [
            {"region": code, "date": day(n), "value": float(each)}
            for code in COUNTRIES
            for n, each in enumerate(counts)
        ]
        return RecentVersion(day(len(counts) - 1), pa.Table.from_pylist(rows))

    earlier = [
        RecentVersion.of(recent([100] * days).rows.rename_columns({"value": "new_cases"}), "cases")
        for days in (42, 49, 56)
    ]
    assert estimate_nowcast(recent([0, 0, 0, 0, 0, 0, 700] * 9), earlier, "cases") is None


def test_a_built_in_feed_has_bundled_figures_until_its_versions_tell(tmp_path):
    def found(name, count):
        last = newest(tmp_path, [version(FLAT, weeks, (0.9,)) for weeks in range(20, 20 + count)])
        return nowcast_by_region(replace(last, source=replace(last.source, name=name)))["BEL"]

    first = found("nhsn-flu", 1)
    assert first.basis == "bundled" and 900 < first.expected[-1] < 1000 < first.high[-1]
    assert found("nhsn-flu", 6).basis == "versions"
    assert found("nhsn-flu@0-4", 1).expected[-1] == first.expected[-1]
    assert found("nhsn-of-my-own", 1) is None


def test_the_setting_holds_until_versions_have_followed_a_report_as_long(tmp_path):
    versions = [version(FLAT, weeks) for weeks in range(20, 24)]
    for count, basis in ((1, "setting"), (3, "setting"), (4, "versions")):
        found = nowcast_by_region(newest(tmp_path, versions[:count], incomplete_days=21))["BEL"]
        assert found.basis == basis
        assert_allclose(found.expected, 1000, rtol=0.01)


def test_weeks_that_the_setting_calls_incomplete_hold_the_signal_and_let_no_alert_lapse(tmp_path):
    job = newest(tmp_path, [version(waves(), 30, (0.2, 0.4, 0.6))], incomplete_days=21).jobs()[0]
    signals = tables(job.observed, job.options, job.source_growth)["signals"]
    assert signals["alert_active"][-1] and signals["last_report"][-1] == np.datetime64(week(26))
    assert "still filling in" in signals["reason"][-1]


def test_a_corrected_report_is_final(tmp_path):
    last = newest(tmp_path, [version(FLAT, weeks) for weeks in range(20, 26)])
    correction = Correction("known", "BEL", week(24), "cases", 700, "checked")
    found = nowcast_by_region(replace(last, source=replace(last.source, corrections=[correction])))
    assert found["BEL"].reported[-1] == 900 and found["AUT"].reported[-1] == 600


def test_truncated_days_leave_the_alert_open_by_the_setting(tmp_path):
    feed = write_series(tmp_path / "x.csv", {"Belgium": truncated(GROWTH)})
    run(tmp_path / "data", {"x": feed}, incomplete_days=6)
    assert query(tmp_path / "data", "SELECT trend, alert_active FROM signals ORDER BY date DESC LIMIT 1") == [
        ("growing", True)
    ]
    assert query(tmp_path / "data", "SELECT count(*), any_value(basis) FROM nowcasts") == [(6, "setting")]


def test_truncated_days_are_filled_in_by_past_versions_and_the_published_counts_stay(tmp_path):
    for days in range(101, 113):
        write_version(tmp_path / "old", str(day(days)), truncated(GROWTH[:days]))
    data = tmp_path / "data"
    replay(data, "x", tmp_path / "old")
    last = "SELECT {} FROM {} ORDER BY date DESC LIMIT 1"
    assert query(data, last.format("trend, alert_active, nowcast", "signals")) == [("growing", True, True)]
    ((expected, completeness),) = query(data, last.format("expected, completeness", "nowcasts"))
    assert (expected, completeness) == pytest.approx((GROWTH[-1], SHARES[-1]), rel=0.03)
    for table in ("observations", "incidence"):
        assert query(data, last.format("new_cases", table)) == [(truncated(GROWTH)[-1],)]


@given(st.integers(0, 999), st.booleans())
def test_the_interval_is_ordered_and_finite(seed, counted):
    random = np.random.default_rng(seed)
    first, final, before = (random.choice([np.nan, 0, 1, 7, 500, 1e9], (6, 4)) for _ in range(3))
    reported = random.choice([0, 0.5, 3, 1e6], 6)
    past = past_factors(first, final, counted=counted, prior=np.zeros(5))
    expected, low, high = final_counts(reported, past, before[:, :2], counted=counted).T
    assert ((low >= 0) & (low <= expected) & (expected <= high) & np.isfinite(high)).all()


@given(st.lists(st.sampled_from([np.nan, -5, 0, 3, 100]), min_size=1, max_size=40), st.integers(0, 40))
def test_a_continued_count_is_never_under_the_count_so_far(counts, first):
    counts = np.array(counts, dtype=float)
    expected, low, high = continued(counts, first)
    given_ = counts[first:] >= 0
    assert np.isnan(expected[~given_]).all()
    assert ((counts[first:] <= low) & (low <= expected) & (expected <= high))[given_].all()


def test_a_series_that_begins_in_the_year_one_is_no_fault():
    rows = pa.table({"region": ["BEL"], "date": [date(1, 1, 9)], "new_cases": [5]})
    assert RecentVersion.of(rows, "cases").ages.tolist() == [0]


def test_on_real_versions_it_beats_the_count_so_far_and_covers_nine_in_ten():
    found = score(nowcasts(shared("weekly/alerts/nhsn-flu")))
    assert found["absolute error, against as reported"] < 0.9
    assert 0.88 < found["in the interval"] < 0.94


def test_where_reports_arrive_nearly_whole_the_interval_is_narrow_and_covers_nine_in_ten():
    found = score(simulated(late=0.04, scatter=0.3, weeks=45))
    assert found["width"] < 0.075 and 0.88 < found["in the interval"] < 0.94


def test_a_day_that_mostly_begins_at_zero_is_nowcast_from_the_week_before():
    random = np.random.default_rng(0)
    final = random.poisson(20, (len(COUNTRIES), 80))

    def published(days, since=None):
        counts = np.c_[final[:, : days - 1], random.binomial(final[:, days - 1], 0.02)]
        rows = {"region": np.repeat(COUNTRIES, days), "date": [day(n) for n in range(days)] * len(COUNTRIES)}
        return RecentVersion.of(pa.table(rows | {"new_cases": counts.ravel()}), "cases", since)

    earlier = map(published, range(50, 80))
    found = estimate_nowcast(published(80, day(49)), training_versions(earlier, day(79)), "cases")
    reported, expected, low, high = found.counts[:, :, 0].T
    assert (reported == 0).any() and expected.mean() == pytest.approx(20, rel=0.25)
    assert ((low < 20) & (high > 20)).all()
