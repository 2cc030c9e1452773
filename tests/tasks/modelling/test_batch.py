"""The steps' rows are converted for a whole batch at once, which no region may notice."""

from datetime import date

import numpy as np
import pyarrow as pa
import pytest

from tasks.modelling import batch
from tasks.options import ModelOptions
from tests.support.series import observed
from warehouse.arrow import to_arrow
from warehouse.tables import TABLES_BY_NAME

DAY = date(2020, 3, 1)
WAVE = np.round(500 * np.exp(-(((np.arange(140) - 60) / 20) ** 2)))
JOBS = [
    batch.Job(observed(cases, region=region), ModelOptions())
    for region, cases in {"A": WAVE, "B": WAVE[:90] * 3, "C": WAVE * 0, "D": WAVE * 2}.items()
]


def test_a_batch_gives_what_its_regions_give_alone():
    alone = [batch.model_batch([job]).tables for job in JOBS]
    for name, table in batch.model_batch(JOBS).tables.items():
        assert table == pa.concat_tables(each[name] for each in alone if name in each)


@pytest.mark.parametrize(
    "rows",
    [
        {"last_report": DAY, "holders": "many"},
        {"last_report": DAY, "undeclared": 1},
        {"last_report": [DAY], "holders": [1.0, 2.0]},
        {"last_report": DAY, "holders": np.ones((1, 2))},
    ],
)
def test_malformed_rows_fail_their_own_region_alone(monkeypatch, rows):
    expected = batch.model_batch([job for job in JOBS if job.observed.region != "B"]).tables["hit_limits"]
    sound = batch.MODELS["hit"]
    monkeypatch.setitem(
        batch.MODELS,
        "hit",
        lambda cleaned, *rest: (
            {"hit_limits": rows} if cleaned.observed.region == "B" else sound(cleaned, *rest)
        ),
    )
    result = batch.model_batch(JOBS)
    (problem,) = result.problems
    assert "B: hit failed" in problem
    assert result.tables["hit_limits"] == expected


def test_parts_may_give_a_column_in_different_ways():
    holders = [np.array([1.0, np.nan]), [3], 4.0, None, [], pa.array([5])]
    table = to_arrow(
        TABLES_BY_NAME["hit_limits"], *({"last_report": DAY, "holders": each} for each in holders)
    )
    assert table["holders"].to_pylist() == [1, None, 3, 4, None, 5]
    assert table["last_report"].to_pylist() == [DAY] * 6
