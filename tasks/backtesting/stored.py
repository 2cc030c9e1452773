"""Forecasting from past dates on what was stored then, and scoring it by what is known now."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta

import pyarrow as pa

from tasks.backtesting.modelling import forecasts_of, modelled
from tasks.modelling.batch import Job
from tasks.modelling.corrections import corrections_in
from tasks.modelling.forecasting.scoring import score_tables
from tasks.modelling.plan import SourcePlan
from tasks.options.settings import Settings
from warehouse.arrow import stack
from warehouse.errors import UsageError
from warehouse.folder import DataFolder
from warehouse.history import History
from warehouse.tables.forecasts import FORECAST_SCORES, FORECASTS
from warehouse.tables.incidence import INCIDENCE

_WEEK = timedelta(days=7)
_DEFAULT_WEEKS = 12


@dataclass(frozen=True)
class Origin:
    settings: Settings
    source: str
    forecast_date: date
    # Whether a version stored by that day exists; if not, today's revised data stands in for it.
    as_known: bool


def origins(settings: Settings, source: str, first: date | None, last: date | None) -> list[Origin]:
    """Mondays, by default the last twelve whose first week is complete."""
    log = History(DataFolder(settings.data_dir), source).log
    if not log.newest or not log.newest.last_date:
        raise UsageError(f"No version of {source!r} is stored.")
    last = min(last or date.max, log.newest.last_date - timedelta(days=5))
    last -= timedelta(days=last.weekday())
    count = (last - first) // _WEEK + 1 if first else _DEFAULT_WEEKS
    mondays = [last - weeks * _WEEK for weeks in reversed(range(count))]
    held = [log.accepted_by(datetime.combine(monday, datetime.max.time())) for monday in mondays]
    # A version long before the date would give a forecast for its own day, not for that Monday.
    return [
        Origin(settings, source, monday, bool(version and monday - version.known_at.date() < _WEEK))
        for monday, version in zip(mondays, held, strict=True)
    ]


def forecast_at(origin: Origin) -> pa.Table:
    history = History(DataFolder(origin.settings.data_dir), origin.source)
    as_of = origin.forecast_date if origin.as_known else None
    return forecasts_of(_jobs(history, origin.settings, origin.forecast_date - timedelta(days=1), as_of))


def _jobs(history: History, settings: Settings, until: date | None, as_of: date | None) -> list[Job]:
    plan = SourcePlan.of(history, settings, until, corrections_in(settings), (), as_of)
    return plan.context.jobs(history.observations(as_of))


def backtest(
    planned: Sequence[Origin], map_origins: Callable[..., Iterable[pa.Table]]
) -> tuple[pa.Table, pa.Table]:
    """The forecasts and the scores of one source's origins."""
    # A feed that stood still gives the same forecast date twice.
    made = {
        part["forecast_date"][0].as_py(): part for part in map_origins(forecast_at, planned) if part.num_rows
    }
    forecasts = stack(FORECASTS, list(made.values()))
    if not made:
        return forecasts, stack(FORECAST_SCORES, [])
    history = History(DataFolder(planned[0].settings.data_dir), planned[0].source)
    # The world would outweigh all countries in a summary.
    jobs = [
        job for job in _jobs(history, planned[0].settings, None, None) if job.observed.level != "aggregate"
    ]
    incidence = modelled(jobs, {"incidence"}).tables.get(INCIDENCE.name, stack(INCIDENCE, []))
    return forecasts, score_tables(forecasts, history.observations(), incidence)[FORECAST_SCORES.name]
