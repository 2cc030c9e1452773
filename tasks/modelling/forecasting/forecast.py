"""The part of a forecast that a source's regions make together."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

import numpy as np
import pyarrow as pa

from models.common import Floats
from models.forecast.baseline import flat_forecast
from models.forecast.ensemble import quantile_forecasts
from models.forecast.pooled import Growth
from models.forecast.quantiles import QUANTILES, at_leads, errors_at_leads
from tasks.modelling.forecasting.outlook import Outlook, Refusal, target_end_dates
from tasks.modelling.forecasting.peaks import peak_tables
from tasks.modelling.forecasting.pool import Pool, pools
from warehouse.arrow import from_records, stack, to_arrow
from warehouse.schema import MEASURE
from warehouse.tables.forecasts import (
    CURRENT_TABLES,
    FORECAST_MODELS,
    FORECAST_STATUS,
    FORECASTS,
    HORIZONS,
    PEAKS,
)

# Quantiles [horizon, level] by model, or why there are none.
Results = dict[str, Floats | Refusal]

_NOT_PROJECTED = Refusal("skipped", "it was not asked for")
_MOST_GROWTH, _SMALL_WEEK = 100, 10


def forecast_tables(outlooks: Sequence[Outlook]) -> dict[str, pa.Table]:
    """`forecasts` and `forecast_status` for the projected ones among all the outlooks of one source."""
    pieces = [pool_tables(pool) for pool in pools(outlooks)]
    return {
        one.name: stack(one, [piece[one.name] for piece in pieces]) for one in (FORECASTS, FORECAST_STATUS)
    }


def forecast_pieces(outlooks: Sequence[Outlook]) -> Iterator[dict[str, pa.Table]]:
    """The same with the peaks, a thousand regions at a time."""
    for pool in pools(outlooks):
        yield pool_tables(pool) | peak_tables(pool)


def failed_tables(outlooks: Sequence[Outlook], cause: str) -> dict[str, pa.Table]:
    """In place of `forecast_pieces`, after an error in them."""
    regions = [
        {"source": one.source, "region": one.region, "forecast_date": one.forecast_date, "reason": cause}
        for one in outlooks
        if one.projected
    ]
    statuses = [
        region | {"measure": measure, "model": model, "status": "failed"}
        for region, measure, model in product(regions, MEASURE.choices, FORECAST_MODELS)
    ]
    rows = {FORECAST_STATUS: statuses, PEAKS: regions}
    return {table.name: from_records(table, rows.get(table, [])) for table in (FORECASTS, *CURRENT_TABLES)}


def pool_tables(pool: Pool) -> dict[str, pa.Table]:
    statuses: list[dict[str, Any]] = []
    quantiles = []
    for measure, other in (("cases", "deaths"), ("deaths", "cases")):
        for outlook, results in _forecast(pool, measure, other):
            key = {"source": outlook.source, "region": outlook.region, "measure": measure}
            for model in FORECAST_MODELS:
                row = key | {"model": model, "forecast_date": outlook.forecast_date}
                if isinstance(result := results.get(model, _NOT_PROJECTED), Refusal):
                    statuses.append(row | {"status": result.status, "reason": result.reason})
                else:
                    shifted = (measure, model) == ("cases", "ensemble") and outlook.companion
                    statuses.append(row | {"status": "ok", "companion": shifted.source if shifted else None})
                    quantiles.append(result)
    status = from_records(FORECAST_STATUS, statuses)
    return {FORECASTS.name: _quantile_rows(pool, status, quantiles), FORECAST_STATUS.name: status}


def region_results(pool: Pool, measure: str, growth: Growth, row: int, floor: float) -> Results:
    """Of the region in `row` of the pool, whose growth is on the scale of `floor`."""
    outlook = pool.outlooks[row]
    part = outlook.measures[measure]
    leads, last_week = pool.leads(part), part.recent[-7:].sum()
    projections = part.projected(leads) if part.paths else part.projections
    projected = {model: one for model, one in projections.items() if not isinstance(one, Refusal)}
    centre, errors = at_leads(growth.centre[row], leads), errors_at_leads(growth.errors[row], leads)
    made = quantile_forecasts(last_week, centre, errors, projected)
    if pool.is_seasonal(measure):
        # The three models know no seasons, so they have no vote.
        made["ensemble"] = floor * quantile_forecasts(last_week / floor, centre, errors, {})["ensemble"]
    made["baseline"] = flat_forecast(part.recent, leads)
    # A week has at least what its reported days hold, and at most everyone.
    least = np.array([[part.recent[len(part.recent) - max(7 - lead, 0) :].sum()] for lead in leads])
    if outlook.is_rate(measure):
        return {
            **projections,
            **{model: one.clip(least, outlook.rate_ceiling) for model, one in made.items()},
        }
    most = outlook.population or np.inf
    results: Results = {**projections}
    for model, one in made.items():
        runaway = _runaway(one, part.recent, most) if model in projected else None
        results[model] = runaway or np.round(one.clip(least, most))
    return results


def _runaway(quantiles: Floats, recent: Floats, population: float) -> Refusal | None:
    """Cut off at the population, such a projection would still read as a forecast."""
    if quantiles.max() > population / 2:
        return Refusal("skipped", "its projection would reach half the population in a week")
    highest = max(np.convolve(recent, np.ones(7)).max(), _SMALL_WEEK)
    if np.median(quantiles, axis=1).max() > _MOST_GROWTH * highest:
        return Refusal("skipped", f"its projection runs away, to over {_MOST_GROWTH} times the highest week")
    return None


def _forecast(pool: Pool, measure: str, other: str) -> Iterator[tuple[Outlook, Results]]:
    parts = pool.parts(measure)
    wanted = [row for row, outlook in enumerate(pool.outlooks) if outlook.projected]
    if not all(parts[row].refusal for row in wanted):
        growth, floors = pool.growth(measure, other), pool.floors(measure)
    for row in wanted:
        if refusal := parts[row].refusal:
            yield pool.outlooks[row], dict.fromkeys(FORECAST_MODELS, refusal)
        else:
            yield pool.outlooks[row], region_results(pool, measure, growth, row, floors[row])


def _quantile_rows(pool: Pool, status: pa.Table, quantiles: Sequence[Floats]) -> pa.Table:
    """`quantiles` has one entry for each row of `status` that is ok."""
    if not quantiles:
        return stack(FORECASTS, [])
    made = np.flatnonzero(status["status"].to_numpy() == "ok")
    forecast, horizon, level = np.indices((len(made), len(HORIZONS), len(QUANTILES))).reshape(3, -1)
    keys = [name for name in FORECASTS.column_names if name in FORECAST_STATUS.column_names]
    rows = {name: status[name].take(made[forecast]) for name in keys}
    rows["horizon"] = np.array(HORIZONS)[horizon]
    rows["quantile"] = QUANTILES[level]
    rows["target_end_date"] = target_end_dates(pool.forecast_date, pool.last_weekday)[horizon]
    rows["value"] = np.ravel(quantiles)
    return to_arrow(FORECASTS, rows)
