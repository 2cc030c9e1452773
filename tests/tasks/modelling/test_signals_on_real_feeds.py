import numpy as np
import pandas as pd
import pytest

from benchmarks.fit_signal import fit_daily, history_examples
from benchmarks.public_data import SHARED
from benchmarks.scorers import alerts as scorer
from benchmarks.signal_feeds import jhu_jobs
from models.signal.probability import FITTED
from tasks.modelling.signals.rows import tables
from tasks.options import ModelOptions
from tests.support.real import observed_regions
from tests.support.reporting import first_days
from tests.support.shared import shared
from warehouse.arrow import to_arrow
from warehouse.tables.signals import SIGNALS

pytestmark = pytest.mark.slow

WHO = ("who", "who/weekly-2025-06-01/WHO-COVID-19-global-data.csv")
JHU = ("jhu", "jhu/final")


def signals(region):
    return tables(region, ModelOptions())["signals"]


def test_the_default_rule_meets_its_targets_on_jhu():
    jobs = jhu_jobs(shared("feeds").parent)
    rows = {
        job.observed.region: tables(job.observed, job.options, job.source_growth)["signals"] for job in jobs
    }
    active = {
        code: pd.Series(each["alert_active"], pd.to_datetime(each["date"])) for code, each in rows.items()
    }
    score = scorer.score(pd.DataFrame(active), scorer.daily_cases(shared("feeds/jhu/final")))
    assert score["precision"] >= 0.825
    assert score["recall"] >= 0.94
    assert score["lead_days"] >= 3
    assert score["rising"] >= 0.725


def test_the_daily_weights_are_those_that_the_script_fits():
    large = scorer.daily_cases(shared("feeds/jhu/final"))
    rows = history_examples("jhu", [job for job in jhu_jobs(SHARED) if job.observed.region in large])
    assert fit_daily(rows) == pytest.approx(FITTED.daily, abs=0.03)


def test_countries_that_stopped_reporting_to_who_do_not_look_current():
    regions = observed_regions(*WHO)
    for code in ("USA", "ESP"):
        rows = signals(regions[code])
        assert rows["last_report"][-1] < np.datetime64("2024-01-01")
        assert (rows["trend"][-1], rows["alert_active"][-1]) == ("not estimated", False)


@pytest.mark.parametrize("feed", [JHU, WHO], ids=["jhu", "who"])
def test_rows_are_the_same_without_the_later_days(feed):
    random = np.random.default_rng(0)
    for region in observed_regions(*feed).values():
        days = random.integers(1, len(region.dates) + 1)
        part = to_arrow(SIGNALS, signals(first_days(region, days)))
        assert part == to_arrow(SIGNALS, signals(region)).slice(0, days), region.region
