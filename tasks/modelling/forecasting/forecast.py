"""The part of a forecast that a source's regions make together."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from models.common import Floats
from models.forecast.baseline import flat_forecast
from models.forecast.ensemble import quantile_forecasts
from models.forecast.history import History, align
from models.forecast.pooled import pooled_growth
from models.forecast.quantiles import LEVELS, at_leads, errors_at_leads
from tasks.modelling.forecasting.outlook import MeasureOutlook, Outlook, Refusal, lead_days, target_end_dates
from warehouse.arrow import from_records, stack, to_arrow
from warehouse.tables.forecasts import FORECAST_MODELS, FORECAST_STATUS, FORECASTS, HORIZONS, PEAKS

# Quantiles [horizon, level] by model, or why there are none.
Results = dict[str, Floats | Refusal]


def forecast_tables(outlooks: Sequence[Outlook]) -> dict[str, pa.Table]:
    """`forecasts` and `forecast_status` for the projected ones among all the outlooks of one source."""
    if len({(outlook.source, outlook.forecast_date) for outlook in outlooks}) > 1:
        raise ValueError("outlooks are pooled within one source and one forecast date")
    outlooks = sorted(outlooks, key=lambda outlook: outlook.region)
    statuses: list[dict[str, Any]] = []
    quantiles = []
    for measure, other in (("cases", "deaths"), ("deaths", "cases")):
        for outlook, results in _forecast(outlooks, measure, other):
            key = {"source": outlook.source, "region": outlook.region, "measure": measure}
            for model in FORECAST_MODELS:
                row = key | {"model": model, "forecast_date": outlook.forecast_date}
                if isinstance(result := results[model], Refusal):
                    statuses.append(row | {"status": result.status, "reason": result.reason})
                else:
                    statuses.append(row | {"status": "ok"})
                    quantiles.append(result)
    status = from_records(FORECAST_STATUS, statuses)
    return {
        FORECASTS.name: _quantile_rows(status, quantiles),
        FORECAST_STATUS.name: status,
        PEAKS.name: stack(PEAKS, []),
    }


def _forecast(outlooks: Sequence[Outlook], measure: str, other: str) -> Iterator[tuple[Outlook, Results]]:
    if not outlooks:
        return
    parts = [outlook.measures[measure] for outlook in outlooks]
    longest_silence = max((part.silence for part in parts if not part.refusal), default=0)
    weeks = -(-int(lead_days(outlooks[0].forecast_date, longest_silence)[-1]) // 7)
    growth = pooled_growth(_history(outlooks, measure), _history(outlooks, other), _members(outlooks), weeks)
    for outlook, part, centre, errors in zip(outlooks, parts, growth.centre, growth.errors, strict=True):
        if outlook.projected:
            yield outlook, _results(outlook, part, centre, errors)


def _results(outlook: Outlook, part: MeasureOutlook, centre: Floats, errors: Floats) -> Results:
    if part.refusal:
        return dict.fromkeys(FORECAST_MODELS, part.refusal)
    leads, last_week = lead_days(outlook.forecast_date, part.silence), part.recent[-7:].sum()
    projected = {model: one for model, one in part.projections.items() if not isinstance(one, Refusal)}
    made = quantile_forecasts(last_week, at_leads(centre, leads), errors_at_leads(errors, leads), projected)
    made["baseline"] = flat_forecast(part.recent, leads)
    # A week has at least what its reported days hold, and at most everyone.
    least = np.array([[part.recent[len(part.recent) - max(7 - lead, 0) :].sum()] for lead in leads])
    most = max(outlook.population or np.inf, last_week)
    return {**part.projections, **{model: np.round(one.clip(least, most)) for model, one in made.items()}}


def _history(outlooks: Sequence[Outlook], measure: str) -> History:
    parts = [outlook.measures[measure] for outlook in outlooks]
    return align([part.recent for part in parts], [part.silence for part in parts])


def _members(outlooks: Sequence[Outlook]) -> NDArray[np.bool_]:
    """Those to learn from: not aggregates, which count their parts again, unless there is nothing else."""
    separate = np.array([outlook.level != "aggregate" for outlook in outlooks])
    return separate if separate.any() else ~separate


def _quantile_rows(status: pa.Table, quantiles: Sequence[Floats]) -> pa.Table:
    """`quantiles` has one entry for each row of `status` that is ok."""
    if not quantiles:
        return stack(FORECASTS, [])
    made = np.flatnonzero(status["status"].to_numpy() == "ok")
    forecast, horizon, level = np.indices((len(made), len(HORIZONS), len(LEVELS))).reshape(3, -1)
    keys = [name for name in FORECASTS.key if name in FORECAST_STATUS.column_names]
    rows = {name: status[name].take(made[forecast]) for name in keys}
    rows["horizon"] = np.array(HORIZONS)[horizon]
    rows["quantile"] = LEVELS[level]
    rows["target_end_date"] = target_end_dates(status["forecast_date"].to_numpy()[0])[horizon]
    rows["value"] = np.ravel(quantiles)
    return to_arrow(FORECASTS, rows)
