"""The part of a forecast that one region can make alone."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from models.common import Floats, NotEnoughData
from models.forecast.history import WEEKS_KEPT
from models.growth import projection as growth
from models.hit import projection as hit
from models.isps import projection as isps
from tasks.modelling.growth.waves import report_delay
from tasks.modelling.memo import Memo
from tasks.modelling.series import Cleaned
from tasks.options import ModelOptions
from warehouse.schema import MEASURE
from warehouse.tables.forecasts import HORIZONS

PROJECTIONS: dict[str, Callable[..., Floats]] = {
    "hit": hit.project,
    "isps": isps.project,
    "growth": growth.project,
}
MIN_DAYS = 14


@dataclass(frozen=True)
class Refusal:
    status: Literal["skipped", "failed"]
    reason: str


@dataclass(frozen=True)
class MeasureOutlook:
    """`recent` daily counts end on the last reported day, and `silence` unreported days follow.

    `projections` holds each model's count for every horizon. A `refusal` stands for all models.
    """

    recent: Floats
    silence: int
    refusal: Refusal | None
    projections: dict[str, Floats | Refusal] = field(default_factory=dict)


@dataclass(frozen=True)
class Outlook:
    source: str
    region: str
    level: str
    population: float | None
    forecast_date: np.datetime64
    projected: bool
    measures: dict[str, MeasureOutlook]


def outlook(cleaned: Cleaned, options: ModelOptions, memo: Memo, *, project: bool = True) -> Outlook:
    """What `forecast_tables` needs of a region. Without `project` the region only teaches the others."""
    observed = cleaned.observed
    days = len(observed.new_cases)
    forecast_date = observed.start + days
    measures = {}
    for measure in MEASURE.choices:
        daily = cleaned.reported(measure)
        silence = days - len(daily)
        refusal = _refusal(measure, len(daily), silence, options)
        part = MeasureOutlook(daily[-7 * WEEKS_KEPT :].copy(), silence, refusal)
        if project and not refusal:
            leads = lead_days(forecast_date, silence)
            settings = _settings(measure, options, memo)
            weeks = {model: _weekly(model, settings[model], daily, leads) for model in PROJECTIONS}
            part = replace(part, projections=weeks)
        measures[measure] = part
    return Outlook(
        observed.source,
        observed.region,
        observed.level,
        observed.population,
        forecast_date,
        project,
        measures,
    )


def target_end_dates(forecast_date: np.datetime64) -> NDArray[np.datetime64]:
    """The Saturday of each horizon. The first is on or after the forecast date."""
    saturday = np.busday_offset(forecast_date, 0, roll="forward", weekmask="Sat")
    return saturday + 7 * (np.array(HORIZONS) - 1)


def lead_days(forecast_date: np.datetime64, silence: int) -> NDArray[np.int64]:
    """Days from the last reported day to the end of each horizon."""
    return (target_end_dates(forecast_date) - forecast_date).astype(np.int64) + silence + 1


def _refusal(measure: str, days: int, silence: int, options: ModelOptions) -> Refusal | None:
    if not days:
        return Refusal("skipped", f"no {measure} were ever reported")
    if silence > options.forecast_max_silence_days:
        return Refusal("skipped", f"no report of {measure} for the last {silence} days")
    if days < MIN_DAYS:
        return Refusal("skipped", f"a forecast needs {MIN_DAYS} days of {measure}, and there are {days}")
    return None


def _settings(measure: str, options: ModelOptions, memo: Memo) -> dict[str, dict[str, Any]]:
    """Each projection's keywords, so that it follows the settings of its model and shares its fits."""
    effectiveness = options.effectiveness_cases if measure == "cases" else options.effectiveness_deaths
    return {
        "hit": {"delay": options.delay_days},
        "isps": {"call": memo},
        "growth": {"delay": report_delay(measure, options), "effectiveness": effectiveness, "call": memo},
    }


def _weekly(
    model: str, settings: dict[str, Any], daily: Floats, leads: NDArray[np.int64]
) -> Floats | Refusal:
    try:
        ahead = PROJECTIONS[model](daily, int(leads[-1]), **settings)
        # The first week's days that are already reported count as they are.
        weekly = np.concatenate([daily, ahead])[-7 * len(leads) :].reshape(-1, 7).sum(axis=1)
    except NotEnoughData as reason:
        return Refusal("skipped", str(reason))
    except Exception as error:  # One model's fault must not cost the region its other forecasts.
        return Refusal("failed", f"{type(error).__name__}: {error}")
    if not (np.isfinite(weekly).all() and weekly.min() >= 0):
        return Refusal("failed", "the projection is negative or not finite")
    return weekly
