"""The ISPS model's tables for one region, in both variants."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from models.common import Floats, NotEnoughData
from models.isps.fit import Fit, fit_first_wave, steady_state
from models.isps.implied import Implied, implied_susceptible
from models.isps.infected import death_share
from models.isps.scenario import peaks
from tasks.modelling.isps.outlook import look_ahead
from tasks.modelling.isps.recoveries import assess_recoveries
from tasks.modelling.isps.waves import FittedWave, fit_waves, wave_tables
from tasks.modelling.memo import Memo
from tasks.modelling.series import Cleaned
from tasks.modelling.units import require_counts
from tasks.options import ModelOptions
from warehouse.arrow import Rows

Columns = dict[str, Any]


def tables(cleaned: Cleaned, options: ModelOptions, memo: Memo) -> dict[str, Rows]:
    require_counts(cleaned)
    daily, rate = cleaned.reported("cases"), 1 / options.isps_removal_days
    waves = fit_waves(cleaned, options, memo)
    earliest = int((np.datetime64(options.isps_earliest_training_day) - cleaned.observed.start).astype(int))
    fixed = _first_fit(daily, rate, earliest, waves, memo)
    recoveries = assess_recoveries(cleaned, fixed.start, memo, rate)
    removal, reason = recoveries.removal, recoveries.reason
    variants = [_variant("fixed", fixed, removal.fixed_delay if removal else None, cleaned, options)]
    if removal:
        try:
            estimated = fit_first_wave(daily, removal.rate, earliest, memo, rate)
            variants.insert(0, _variant("estimated", estimated, removal.delay, cleaned, options))
        except NotEnoughData as error:
            reason = f"with the removal rate that they give, {removal.rate:.3f}: {error}"
    fits, days = zip(*variants, strict=True)
    return {
        "isps_fits": {name: [fit[name] for fit in fits] for name in fits[0]},
        "isps": _joined(days),
        "isps_peaks": _joined([_peak_columns(each) for each in days]),
        "isps_recoveries": {"usable": reason is None, "reason": reason} | recoveries.summary,
        "isps_removals": recoveries.by_day,
        **wave_tables(waves),
    }


def _first_fit(daily: Floats, rate: float, earliest: int, waves: list[FittedWave], memo: Memo) -> Fit:
    """Where the paper's training period gives no fit, the first wave that has one of its own stands in."""
    try:
        return fit_first_wave(daily, rate, earliest, memo, rate)
    except NotEnoughData:
        for wave in waves:
            if wave.fit:
                return wave.fit.after(float(daily[: wave.start].sum()), wave.start)
        raise


def _variant(
    name: str, fit: Fit, delay: int | None, cleaned: Cleaned, options: ModelOptions
) -> tuple[Columns, Columns]:
    """The row of `isps_fits` and the columns of `isps`."""
    daily = cleaned.reported("cases")
    implied = implied_susceptible(daily, fit)
    shares = death_share(cleaned.new_deaths[: len(daily)], fit.removal_rate * implied.infected)
    parts = [_state_columns(implied, projected=False) | {"death_share": shares}]
    row = {"variant": name, "delay_days": delay} | _fit_columns(fit, cleaned.observed.start)
    try:
        trend, ahead = look_ahead(cleaned, implied, fit, options)
    except NotEnoughData as error:
        row |= {"trend": None, "trend_growth": None, "trend_slope": None, "no_scenario_reason": str(error)}
    else:
        row |= {"trend": trend.kind, "trend_growth": trend.growth, "trend_slope": trend.slope}
        row["no_scenario_reason"] = None
        unknown = np.full(options.isps_scenario_days, np.nan)
        parts.append(_state_columns(ahead, projected=True) | {"death_share": unknown})
    first = int(np.argmax(daily > 0))
    days = {column: values[first:] for column, values in _joined(parts).items()}
    length = len(days["infected"])
    dates = cleaned.observed.start + first + np.arange(length)
    return row, days | {"date": dates, "variant": np.array([name], dtype=object).repeat(length)}


def _fit_columns(fit: Fit, start: np.datetime64) -> Columns:
    same = (
        "alpha",
        "alpha_se",
        "k_beta",
        "removal_rate",
        "k",
        "k_low",
        "k_high",
        "k_identified",
        "correlation",
    )
    steady_infected, steady_daily_cases = steady_state(fit)
    return {name: getattr(fit, name) for name in same} | {
        "train_start": start + fit.start,
        "train_end": start + fit.end,
        "steady_infected": steady_infected,
        "steady_daily_cases": steady_daily_cases,
    }


def _state_columns(state: Implied, projected: bool) -> Columns:
    return {
        "infected": state.infected,
        "removed": state.affected - state.infected,
        "implied_susceptible": state.susceptible,
        "projected": np.full(len(state.infected), projected),
        "susceptible_growth": state.growth,
        "scaled_growth": state.scaled_growth,
    }


def _peak_columns(days: Columns) -> Columns:
    found = peaks(days["infected"])
    return {name: days[name][found] for name in ("variant", "date", "infected", "projected")}


def _joined(parts: Sequence[Columns]) -> Columns:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
