"""The HIT model's tables for one region."""

from datetime import date
from typing import Any

import numpy as np

from models.cleaning.windows import WEEK, Flags, latest
from models.common import Floats, NotEnoughData
from models.hit.delay import candidates_around, rank_delays
from models.hit.online import Tracking, track
from models.hit.reconstruction import (
    Reconstruction,
    crossings,
    holders_behind,
    modes,
    outbreak_age,
    reconstruct,
)
from tasks.modelling.hit.outlook import NO_PEOPLE, constant_rate_columns, outlook_tables, pace_columns
from tasks.modelling.memo import Memo
from tasks.modelling.series import Cleaned, Observed
from tasks.modelling.units import weekly_sums
from tasks.options import ModelOptions
from warehouse.arrow import Rows
from warehouse.tables.hit import HIT_DELAYS

# A rate is tracked as a count so large that no counting noise is assumed, only the noise that it shows.
RATE_AS_COUNT = 1e6
TOO_YOUNG = "no pace: Γ reaches back before the outbreak's first cases"


def tables(cleaned: Cleaned, options: ModelOptions, memo: Memo) -> dict[str, Rows]:
    """Nothing here costs enough to be worth `memo`."""
    daily, delay = cleaned.reported("cases"), options.delay_days
    if not daily.any():
        raise NotEnoughData("no case is reported")
    first = int(np.argmax(daily > 0))
    if len(daily) - first < 2 * delay:
        raise NotEnoughData(f"{len(daily) - first} days since the first case, and Γ needs {2 * delay}")
    sums, is_rate = weekly_sums(cleaned), cleaned.observed.unit == "rate"
    scale = RATE_AS_COUNT if is_rate else 1.0
    changed = daily != cleaned.observed.new_cases[: len(daily)]
    tracking = track(daily * scale, delay, changed & (np.diff(daily, append=np.nan) == 0), sums)
    if delay < WEEK:
        # On equal days the holders would be of the same week as the cases, and Γ near 1 whatever happens.
        daily = sums.along_trend(daily * scale) / scale
    hidden = reconstruct(daily, delay)
    # What came before the first row is unknown: zeros there would show as a burst of growth.
    hidden.total_rate[: delay - 1] = np.nan
    columns = _hidden_columns(hidden, cleaned.observed, first, options, options.stagnation_band)
    young = (outbreak_age(holders_behind(daily, delay)) < 2 * delay - 1)[first + delay :]
    young &= columns["total_rate"] > 0
    columns |= pace_columns(np.where(young, np.nan, columns["total_rate"]), options)
    columns["withheld"] = np.array([None, TOO_YOUNG], dtype=object)[young.astype(int)]
    online = _online_rows(cleaned, tracking, changed, scale)
    if is_rate:
        reasons = np.where(young, f"{NO_PEOPLE}; {TOO_YOUNG}", NO_PEOPLE).astype(object)
        columns |= {"holders": None, "infections": None, "withheld": reasons}
        online |= {"predicted_cases": None, "total_error": None, "withheld": NO_PEOPLE}
    return {
        "hit": columns,
        "hit_online": online,
        "hit_periods": _period_rows(tracking, cleaned.observed.start, options),
        "hit_delays": _delay_rows(daily * scale, cleaned.observed.start, options),
        **outlook_tables(cleaned, hidden, tracking, options, daily),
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


def _online_rows(cleaned: Cleaned, tracking: Tracking, changed: Flags, scale: float) -> dict[str, Any]:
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
        "report_error": _report_errors(cleaned, tracking.predicted / scale)[days],
    }


def _report_errors(cleaned: Cleaned, predicted: Floats) -> Floats:
    """On each report's last day, if cleaning did no more than spread it and the nowcast did not touch it."""
    daily, observed = cleaned.reported("cases"), cleaned.observed
    errors, lasts = np.full(len(daily), np.nan), np.flatnonzero(cleaned.cadence().ends[: len(daily)])
    if len(lasts):
        firsts = np.append(0, lasts[:-1] + 1)
        counts, expected = (np.add.reduceat(each[: lasts[-1] + 1], firsts) for each in (daily, predicted))
        as_reported = np.isclose(counts, observed.new_cases[lasts]) & (counts > 0)
        errors[lasts[as_reported]] = expected[as_reported] / counts[as_reported] - 1
    if observed.nowcast:
        errors[observed.nowcast.days[observed.nowcast.days < len(daily)]] = np.nan
    return errors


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
    records = [_delay(daily, start, day, options.delay_days) for day in sorted(set(options.switching_days))]
    return {name: [record.get(name) for record in records] for name in HIT_DELAYS.column_names[2:]}


def _delay(daily: Floats, start: np.datetime64, day: date, delay: int) -> dict[str, Any]:
    try:
        best, second, *_ = rank_delays(
            daily, int((np.datetime64(day) - start).astype(int)), candidates_around(delay)
        )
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
