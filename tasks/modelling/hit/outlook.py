"""What HIT says of the days after the last report: limits, forecast and envelopes."""

from typing import Any

import numpy as np

from models.common import Floats, NotEnoughData
from models.hit.envelopes import propagation_floor, recession_ceiling
from models.hit.limits import Residuals, final_size, sliding_residuals, steady_count, total_bounds
from models.hit.online import LEAST_HOLDERS, Tracking
from models.hit.projection import continue_cases
from models.hit.reconstruction import Reconstruction, holders_behind, level_count, modes, reconstruct, sides
from models.hit.root import doubling_days, growth_factor, growth_factor_bounds, halving_days
from tasks.modelling.cleaning.silence import require_recent_report
from tasks.modelling.series import Cleaned
from tasks.options import ModelOptions
from warehouse.arrow import Rows

NO_PEOPLE = "a rate gives no number of people"


def pace_columns(total_rate: Floats, options: ModelOptions) -> dict[str, Any]:
    """The root, and the doubling or halving time, of the constant rate with each Γ."""
    factor = growth_factor(total_rate / options.delay_days, options.delay_days)
    moving = np.where(sides(total_rate, 1.0, options.stagnation_band) != 0, factor, np.nan)
    return {
        "growth_factor": factor,
        "doubling_days": doubling_days(moving),
        "halving_days": halving_days(moving),
    }


def constant_rate_columns(rates: Floats, options: ModelOptions) -> dict[str, Any]:
    total_rate = rates * options.delay_days
    mode = modes(total_rate, options.stagnation_band)
    return {"daily_rate": rates, "total_rate": total_rate, "mode": mode} | pace_columns(total_rate, options)


def outlook_tables(
    cleaned: Cleaned,
    hidden: Reconstruction,
    tracking: Tracking,
    options: ModelOptions,
    daily: Floats | None = None,
) -> dict[str, Rows]:
    """`daily` is what `hidden` was made from, if not the cleaned cases."""
    daily, delay = cleaned.reported("cases") if daily is None else daily, options.delay_days
    is_rate = cleaned.observed.unit == "rate"
    last_report = cleaned.observed.start + len(daily) - 1
    try:
        require_recent_report(cleaned, options)
        if len(daily) - 1 not in tracking.periods.last:
            raise NotEnoughData(_why_no_rate(daily, delay, is_rate))
    except NotEnoughData as error:
        return {"hit_limits": {"last_report": last_report, "reason": str(error)}}
    rate = constant_rate_columns(tracking.periods.rate[-1:], options)
    if is_rate:
        return {"hit_limits": {"last_report": last_report, "reason": NO_PEOPLE} | rate}
    totals = _last_totals(cleaned, daily, delay)
    residuals = sliding_residuals(totals, float(rate["growth_factor"][0]), delay)
    return {
        "hit_limits": {"last_report": last_report} | rate | _limits(totals, residuals, rate, delay),
        "hit_forecast": _forecast_rows(cleaned, daily, float(rate["daily_rate"][0]), residuals, options),
        "hit_envelopes": _envelope_rows(hidden, last_report - delay, options),
    }


def _why_no_rate(daily: Floats, delay: int, is_rate: bool) -> str:
    holders = holders_behind(daily, delay)
    if is_rate and not holders[-1]:
        return f"the rate has been 0 for {delay} days"
    if not is_rate and holders[-1] < LEAST_HOLDERS:
        return f"fewer than {LEAST_HOLDERS} virus holders are left"
    return "the outbreak is too young to show its rate"


def _last_totals(cleaned: Cleaned, daily: Floats, delay: int) -> Floats:
    """Δ + 1 totals that end on the published one, which may hold history that cleaning leaves out."""
    totals, published = np.cumsum(daily)[-delay - 1 :], cleaned.observed.total_cases[len(daily) - 1]
    return totals + np.fmax(published - totals[-1], 0)


def _limits(totals: Floats, residuals: Residuals, rate: dict[str, Any], delay: int) -> dict[str, Any]:
    low, high = growth_factor_bounds(rate["daily_rate"], delay)
    holders, mode = totals[-1] - totals[0], rate["mode"][0]
    steady = steady_count(totals, delay) if mode == "stagnation" else np.nan
    return {
        "growth_factor_low": low,
        "growth_factor_high": high,
        "holders": holders,
        "level_daily_cases": level_count(holders, delay),
        "residual_low": residuals.low,
        "residual_high": residuals.high,
        "residual_limit": residuals.limit,
        "steady_daily_cases": steady,
        "steady_holders": steady * delay,
        "final_total": final_size(residuals) if mode == "recession" else np.nan,
    }


def _forecast_rows(
    cleaned: Cleaned, daily: Floats, rate: float, residuals: Residuals, options: ModelOptions
) -> Rows:
    delay, days = options.delay_days, options.hit_forecast_days
    new_cases = continue_cases(daily, np.full(days + delay, rate), delay)
    hidden, added = reconstruct(new_cases, delay), np.cumsum(new_cases[:days])
    low, high = total_bounds(residuals, days)
    columns = {
        "date": cleaned.observed.start + len(daily) + np.arange(days),
        "new_cases": new_cases[:days],
        "total_cases": residuals.total + added,
        "total_low": low,
        "total_high": high,
        "holders": hidden.holders,
        "infections": hidden.infections,
    }
    possible = added + hidden.holders <= (cleaned.observed.population or np.inf)
    return {name: values[np.logical_and.accumulate(possible)] for name, values in columns.items()}


def _envelope_rows(hidden: Reconstruction, last_day: np.datetime64, options: ModelOptions) -> Rows:
    delay = options.delay_days
    days, recent = options.hit_forecast_days + delay, hidden.total_rate[-delay:]
    side = sides(recent, 1.0)
    if (side < 0).all():
        bound = float(recent.max())
        envelope = {"holders_at_most": recession_ceiling(hidden.holders, bound, delay, days)}
    elif (side > 0).all():
        bound = float(recent.min())
        envelope = {"holders_at_least": propagation_floor(hidden.holders, bound, delay, days)}
    else:
        return {"date": []}
    return {"date": last_day + np.arange(1, days + 1), "total_rate_bound": bound, **envelope}
