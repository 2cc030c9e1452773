"""A region's series in whole weeks, and a source's regions side by side."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from models.common import Floats
from models.weekly import whole_weeks
from tasks.modelling.series import Cleaned, week_shares

SATURDAY = 5
YEARS_KEPT = 8
# A nowcast's interval holds 90%, which is this many standard deviations.
_INTERVAL_WIDTH = 3.29


@dataclass(frozen=True)
class Weeks:
    """`values` end on the region's last report, with NaN for an unknown week."""

    values: Floats = field(default_factory=lambda: np.zeros(0))
    weekly: bool = False
    """Whether the reports now come once a week."""
    nowcast_sd: float = 0.0
    """The standard deviation of the log of the newest value, if that is still filling in."""


def weeks_of(cleaned: Cleaned, measure: str) -> Weeks:
    daily, cadence = week_shares(cleaned, measure), cleaned.cadence(measure)
    days = slice(max(0, len(daily) - 7 * 52 * YEARS_KEPT), len(daily))
    # A week that lacks a day or two is still a good guess, and the newest is the one to forecast from.
    unknown = whole_weeks(cadence.unknown[days]) > 3
    unknown[-1:] = False
    values = np.where(unknown, np.nan, whole_weeks(daily[days]))
    return Weeks(values, cadence.weekly_now, _nowcast_sd(cleaned) if measure == "cases" else 0.0)


def weekday(day: np.datetime64) -> int:
    """Monday is 0."""
    return int((day - np.datetime64("2001-01-01")).astype(int) % 7)


def side_by_side(series: Sequence[Floats], weeks_late: Sequence[int]) -> Floats:
    """`[region, week]`, in which each series ends `weeks_late` columns before the last."""
    reaches = [len(values) + late for values, late in zip(series, weeks_late, strict=True) if len(values)]
    table = np.full((len(series), min(max(reaches, default=1), 52 * YEARS_KEPT)), np.nan)
    for row, values, late in zip(table, series, weeks_late, strict=True):
        if (end := len(row) - late) > 0:
            kept = values[-end:]
            row[end - len(kept) : end] = kept
    return table


def _nowcast_sd(cleaned: Cleaned) -> float:
    nowcast, last = cleaned.observed.nowcast, len(cleaned.reported("cases")) - 1
    if nowcast is None or not (in_week := (nowcast.days > last - 7) & (nowcast.days <= last)).any():
        return 0.0
    low, high = (float(ends[in_week].sum()) for ends in (nowcast.low, nowcast.high))
    floor = 0.01 * high if cleaned.observed.unit == "rate" else 1
    return float(np.log((high + floor) / (max(low, 0) + floor)) / _INTERVAL_WIDTH) if high > 0 else 0.0
