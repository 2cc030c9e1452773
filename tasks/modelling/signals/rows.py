"""From a region's published counts to `signals` and `alerts`."""

import numpy as np

from models.cleaning.windows import Flags, lagged
from models.common import Floats
from models.signal.estimate import Signal, Trend, estimate
from models.signal.known import Obstacle
from models.signal.rule import OPENING_PROBABILITY, by_crossing, by_evidence
from tasks.modelling.cleaning.clean import published_series
from tasks.modelling.series import Observed
from tasks.modelling.signals.messages import OBSTACLES, Messages
from tasks.options import ModelOptions
from warehouse.arrow import Rows
from warehouse.tables.signals import TRENDS

SET_ASIDE = "the newest report is set aside: it looks like a backlog or a revision, or is excluded"


def tables(observed: Observed, options: ModelOptions) -> dict[str, Rows]:
    """Reads `observed` and not the cleaned counts, whose hindsight would leak into earlier days."""
    signal = estimate(published_series(observed, "cases"), options.delay_days)
    active = alert_active(signal, options)
    return {
        "signals": _signal_rows(observed, signal, active, options),
        "alerts": _alert_rows(observed, signal, active, options),
    }


def alert_active(signal: Signal, options: ModelOptions) -> Flags:
    if options.alert_rule == "crossing":
        return by_crossing(signal, options.threshold)
    probability = OPENING_PROBABILITY[options.alert_sensitivity]
    return by_evidence(signal, options.threshold, probability, options.alert_least_weekly_cases)


def _signal_rows(observed: Observed, signal: Signal, active: Flags, options: ModelOptions) -> Rows:
    reason = np.array([OBSTACLES[obstacle] for obstacle in Obstacle], dtype=object)[signal.obstacle]
    reason[signal.doubting & (signal.obstacle == Obstacle.NONE)] = SET_ASIDE
    declining = (signal.trend == Trend.DECLINING) | (signal.trend == Trend.LIKELY_DECLINING)
    return {
        "date": observed.dates,
        "total_rate": signal.rate,
        "total_rate_low": signal.rate_low,
        "total_rate_high": signal.rate_high,
        "growth_probability": signal.probability,
        "trend": np.array(TRENDS, dtype=object)[signal.trend],
        "reason": reason,
        "doubling_days": _days_to_double(signal.growth_rate, signal.trend <= Trend.LIKELY_GROWING),
        "halving_days": _days_to_double(-signal.growth_rate, declining),
        "weekly_cases": signal.week,
        "weekly_per_100k": signal.week * 100_000 / (observed.population or np.nan),
        "threshold": options.threshold,
        "last_report": np.where(signal.basis >= 0, observed.start + signal.basis, np.datetime64("NaT", "D")),
        "alert_active": active,
    }


def _days_to_double(growth_rate: Floats, where: Flags) -> Floats:
    return np.log(2) / np.where(where & (growth_rate > 0), growth_rate, np.nan)


def _alert_rows(observed: Observed, signal: Signal, active: Flags, options: ModelOptions) -> Rows:
    days = np.flatnonzero(active != lagged(active, 1))
    dates = observed.start + days
    kinds = np.select([active[days], np.isnan(signal.rate[days])], ["growth", "lapsed"], "all_clear").tolist()
    messages = Messages(observed, signal, options)
    return {
        "alert_id": [
            f"{observed.source}:{observed.region}:{kind}:{date}"
            for kind, date in zip(kinds, dates.tolist(), strict=True)
        ],
        "kind": kinds,
        "date": dates,
        "total_rate": signal.rate[days],
        "message": [getattr(messages, kind)(day) for kind, day in zip(kinds, days, strict=True)],
    }
