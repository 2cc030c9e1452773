"""The next days of the current wave."""

import numpy as np

from models.cleaning.cadence import Cadence
from models.common import Caller, Floats, call_afresh
from models.growth.course import Assumptions, fit_wave, wave_spans
from models.growth.delays import INCUBATION, Delay
from models.growth.waves import WaveRule
from models.weekly import WeeklySums


def project(
    daily: Floats,
    days: int,
    *,
    delay: Delay = (INCUBATION,),
    effectiveness: float | None = None,
    call: Caller = call_afresh,
    cadence: Cadence | None = None,
) -> Floats:
    """The daily counts of the `days` after `daily`, from its last wave's fit, scaled to the last week."""
    assumptions = Assumptions(delay, WaveRule(), effectiveness)
    sums = WeeklySums.of(cadence, len(daily))
    daily, joined = sums.along_trend(daily), sums.joined
    span = wave_spans(daily, assumptions.rule, call, joined)[-1]
    wave = fit_wave(daily, span, assumptions, days, call, joined)
    known, ahead = np.split(wave.reports, [wave.stop - wave.origin])
    # A fit to the whole wave can miss its last week, above all in a long tail.
    return ahead * (daily[-7:].sum() + 1) / (known[-7:].sum() + 1)
