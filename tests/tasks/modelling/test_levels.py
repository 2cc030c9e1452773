import numpy as np
import pytest

from tasks.modelling.batch import Job, model_batch
from tasks.modelling.signals.rows import tables
from tasks.options import ModelOptions
from tests.support.series import observed

pytestmark = pytest.mark.filterwarnings("error")


def weekly(values, start="2022-08-01", **fields):
    cases = np.full(7 * len(values), np.nan)
    cases[6::7] = values
    return observed(cases, start=start, total_cases=cases * np.nan, **fields)


def seasons(*peaks):
    return np.concatenate([10 + peak * np.exp(-(((np.arange(52) - 24) / 6) ** 2)) for peak in peaks]).round()


def run(region, **settings):
    return tables(region, ModelOptions(**settings))


def test_a_hard_season_is_told_level_by_level():
    found = model_batch([Job(weekly(seasons(900, 1100, 1800), disease="influenza"), ModelOptions())])
    assert not found.problems
    rows = found.tables["level_changes"].to_pylist()
    assert [(row["previous_level"], row["level"]) for row in rows] == [
        ("low", "moderate"),
        ("moderate", "high"),
        ("high", "very high"),
    ]
    levels = {row["date"]: row["level"] for row in found.tables["signals"].to_pylist()}
    assert all(levels[row["date"]] == row["level"] for row in rows)
    assert "influenza cases are now at a high level, up from moderate" in rows[1]["message"]
