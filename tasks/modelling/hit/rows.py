"""The HIT model's tables for one region."""

from datetime import date
from typing import Any

import numpy as np

from models.cleaning.windows import Flags, latest
from models.common import Floats, NotEnoughData
from models.hit.delay import rank_delays
from models.hit.online import Tracking, track
from models.hit.reconstruction import Reconstruction, crossings, modes, reconstruct
from tasks.modelling.hit.outlook import constant_rate_columns, outlook_tables, pace_columns
from tasks.modelling.memo import Memo
from tasks.modelling.series import Cleaned, Observed
from tasks.options import ModelOptions
from warehouse.arrow import Rows
from warehouse.tables.hit import HIT_DELAYS


def tables(cleaned: Cleaned, options: ModelOptions, memo: Memo) -> dict[str, Rows]:
    """Nothing here costs enough to be worth `memo`."""
    daily, delay = cleaned.reported("cases"), options.delay_days
    if not daily.any():
        raise NotEnoughData("no case is reported")
    first = int(np.argmax(daily > 0))
    if len(daily) - first < 2 * delay:
        raise NotEnoughData(f"{len(daily) - first} days since the first case, and Γ needs {2 * delay}")
    hidden = reconstruct(daily, delay)
    # What came before the first row is unknown: zeros there would show as a burst of growth.
    hidden.total_rate[: delay - 1] = np.nan
    columns = _hidden_columns(hidden, cleaned.observed, first, options, options.stagnation_band)
    changed = daily != cleaned.observed.new_cases[: len(daily)]
    tracking = track(daily, delay, joined=changed & (np.diff(daily, append=np.nan) == 0))
    return {
        "hit": columns | pace_columns(columns["total_rate"], options),
        "hit_online": _online_rows(cleaned, tracking, changed),
        "hit_periods": _period_rows(tracking, cleaned.observed.start, options),
        "hit_delays": _delay_rows(daily, cleaned.observed.start, options),
        **outlook_tables(cleaned, hidden, tracking, options),
    }


def published_tables(observed: Observed, options: ModelOptions) -> dict[str, Rows]:
    """The paper's formula from the first case to the last published total, which stands until the next."""
    stated = ~np.isnan(observed.total_cases)
    newest = latest(stated)
    totals = np.where(newest >= 0, observed.total_cases[newest], 0)[: newest.max(initial=-1) + 1]
    first = int(np.argmax(totals != 0)) if totals.any() else len(totals)
    hidden = reconstruct(np.diff(totals, prepend=0), options.delay_days)
    return {"hit_published": _hidden_columns(hidden, observed, first, options, band=0.0)}


def _hidden_columns(
    hidden: Reconstruction, observed: Observed, first: int, options: ModelOptions, band: float
) -> dict[str, Any]:
    columns = {name: values[first:] for name, values in vars(hidden).items()}
    dates = observed.dates[first : len(hidden.holders)]
    return columns | {
        "date": dates,
        "mode": modes(columns["total_rate"], band),
        "crossing": crossings(columns["total_rate"], options.threshold),
        "known_on": dates + options.delay_days,
    }


def _online_rows(cleaned: Cleaned, tracking: Tracking, changed: Flags) -> Rows:
    daily = cleaned.reported("cases")
    days = np.flatnonzero(~np.isnan(tracking.predicted))
    error = (tracking.predicted[days] - daily[days]) / np.cumsum(daily)[days]
    return {
        "date": cleaned.observed.start + days,
        "daily_rate": tracking.rates[days],
        "predicted_cases": tracking.predicted[days],
        # A count that cleaning changed owes something to later reports, so it cannot test a forecast.
        "total_error": np.where(changed[days], np.nan, error),
        "exceptional": tracking.exceptional[days],
    }


def _period_rows(tracking: Tracking, start: np.datetime64, options: ModelOptions) -> Rows:
    first, last = tracking.periods.first, tracking.periods.last
    exceptional = np.concatenate([[0], np.cumsum(tracking.exceptional)])
    return {
        "period": np.arange(1, len(first) + 1),
        "start_date": start + first - options.delay_days,
        "end_date": start + last - options.delay_days,
        "recognised_on": start + tracking.periods.recognised,
        "exceptional_days": exceptional[last + 1] - exceptional[first],
        **constant_rate_columns(tracking.periods.rate, options),
    }


def _delay_rows(daily: Floats, start: np.datetime64, options: ModelOptions) -> Rows:
    records = [_delay(daily, start, day) for day in sorted(set(options.switching_days))]
    return {name: [record.get(name) for record in records] for name in HIT_DELAYS.column_names[2:]}


def _delay(daily: Floats, start: np.datetime64, day: date) -> dict[str, Any]:
    try:
        best, second, *_ = rank_delays(daily, int((np.datetime64(day) - start).astype(int)))
    except NotEnoughData as error:
        return {"switching_day": day, "reason": str(error)}
    return {
        "switching_day": day,
        "delay_days": best.delay,
        "rate_before": best.rate_before,
        "rate_after": best.rate_after,
        "explained": best.explained,
        "runner_up_days": second.delay,
        "runner_up_explained": second.explained,
    }
