"""From a region's reported recoveries to its removal rate, and to a verdict on them."""

from dataclasses import astuple, dataclass
from typing import Any

import numpy as np

from models.common import Floats, NotEnoughData
from models.isps.infected import FIXED_REMOVAL_RATE
from models.isps.recoveries import (
    UNDER_REPORTED_FACTOR,
    Removal,
    estimate_removal,
    horizontal_distance,
    shift_jumps,
    typical_distance,
    usable_recoveries,
)
from tasks.modelling.memo import Memo
from tasks.modelling.series import Cleaned
from warehouse.arrow import Rows


@dataclass(frozen=True)
class Recoveries:
    """`removal` is None, and `reason` says why, where the recoveries give no rate."""

    removal: Removal | None
    reason: str | None
    summary: dict[str, Any]
    by_day: Rows


def assess_recoveries(
    cleaned: Cleaned, training_start: int, memo: Memo, fixed_rate: float = FIXED_REMOVAL_RATE
) -> Recoveries:
    daily = cleaned.reported("cases")
    try:
        reported = usable_recoveries(cleaned.observed.total_recovered[: len(daily)], training_start)
    except NotEnoughData as error:
        return Recoveries(None, str(error), {}, {"date": []})
    daily = daily[: len(reported)]
    affected, deaths = np.cumsum(daily), np.nancumsum(cleaned.new_deaths[: len(reported)])
    shifted, shifts = shift_jumps(reported, training_start)
    removal, reason = None, None
    try:
        rate, delay, fixed_delay = memo(_flat_removal, daily, deaths, shifted, fixed_rate).tolist()
        removal = Removal(rate, int(delay), int(fixed_delay))
        shifted = shifted[removal.delay :]
    except NotEnoughData as error:
        reason = str(error)

    removed = deaths[: len(shifted)] + shifted
    distance = horizontal_distance(affected, removed)
    typical = typical_distance(distance, removed)
    summary = {
        "last_recovery": cleaned.observed.start + len(reported) - 1,
        "jump_shifts": shifts,
        "distance_days": typical,
        "under_reported": None if np.isnan(typical) else typical > UNDER_REPORTED_FACTOR / fixed_rate,
    }
    days = np.flatnonzero(removed > 0)
    by_day = {
        "date": cleaned.observed.start + days,
        "recovered": shifted[days],
        "distance_days": distance[days],
        "reported_distance_days": horizontal_distance(affected, deaths + reported)[days],
    }
    return Recoveries(removal, reason, summary, by_day)


def _flat_removal(daily: Floats, deaths: Floats, recovered: Floats, fixed_rate: float) -> Floats:
    return np.array(astuple(estimate_removal(daily, deaths, recovered, fixed_rate)))
