"""Waves simulated by the growth model, and the growth step's tables as the warehouse would hold them."""

import numpy as np

from models.growth.curve import Curve, Phase
from models.growth.delays import INCUBATION, daily_shares
from tasks.modelling.growth.waves import tables
from tasks.modelling.memo import Memo
from tasks.options import ModelOptions
from warehouse.arrow import to_arrow
from warehouse.tables.growth import TABLES

TYPICAL = Phase(start=45, rate=0.2, effectiveness=2.0, shape=3.0)


def expected_reports(days, phases=(TYPICAL,), size=20_000, delay=(INCUBATION,)):
    infected, _ = Curve(size, phases).evaluate(np.arange(days + 1) - 0.5)
    return np.convolve(np.diff(infected), daily_shares(delay))[:days]


def noisy(expected, seed=0, scatter=0.1):
    """Overdispersed counts with a weekly pattern."""
    random = np.random.default_rng(seed)
    weekdays = np.resize([1.15, 1.1, 1.1, 1.05, 1.0, 0.85, 0.75], len(expected))
    return random.poisson(expected * weekdays * random.gamma(scatter**-2, scatter**2, len(expected))) * 1.0


def three_waves(delay=(INCUBATION,), size=20_000):
    """400 days in which each wave starts on the tail of the last."""
    phases = [Phase(45, 0.2, 2, 8), Phase(150, 0.1, 2, 8), Phase(290, 0.12, 2, 8)]
    return sum(expected_reports(400, (phase,), size * (1 + n), delay) for n, phase in enumerate(phases))


def growth_tables(cleaned, memo=None, **settings):
    made = tables(cleaned, ModelOptions(**settings), memo or Memo())
    return {table.name: to_arrow(table, made[table.name]) for table in TABLES}


def track_waves(cleaned, measure="cases", **settings):
    return [
        row for row in growth_tables(cleaned, **settings)["waves"].to_pylist() if row["measure"] == measure
    ]


def assert_as_declared(made):
    for table in TABLES:
        for column in table.columns[2:]:
            values = made[table.name][column.name]
            assert not (column.required and values.null_count), column.name
            if column.type in ("DOUBLE", "INTEGER"):
                numbers = values.drop_null().to_numpy()
                assert np.isfinite(numbers).all(), column.name
                assert column.minimum is None or (numbers >= column.minimum).all(), column.name
            if column.choices:
                assert set(values.drop_null().to_pylist()) <= set(column.choices)
    for wave in made["waves"].to_pylist():
        events = [wave[f"{name}_date"] for name in ("start", "peak", "half_peak", "end", "last")]
        happened = [day for day in events if day and not wave["peak_is_forecast"]]
        assert happened == sorted(happened), wave
