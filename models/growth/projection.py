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
    """The counts to come by the fit of the last wave, scaled to the last week.

    Parameters
    ----------
    daily
        New cases or deaths a day, oldest first, with no NaN.
    days
        How many days to project.
    delay
        The log-normal stages from infection to report, in days. The default is COVID-19's incubation time.
    effectiveness
        M, the logarithm of the factor by which infections multiply once growth slows. None fits it.
    call
        Runs the costly fits; the pipeline passes one that reuses stored results.
    cadence
        On which days reports end, if some are weekly sums.

    Returns
    -------
    Floats
        Counts a day. Index 0 is the day after the last of `daily`.

    Raises
    ------
    NotEnoughData
        If the series has no wave.

    Examples
    --------
    >>> daily = 1000 * np.exp(-(((np.arange(120) - 60) / 15) ** 2))
    >>> print(project(daily[:70], days=7).sum().round(-3), daily[70:77].sum().round(-3))
    3000.0 3000.0
    """
    assumptions = Assumptions(delay, WaveRule(), effectiveness)
    sums = WeeklySums.of(cadence, len(daily))
    daily, joined = sums.along_trend(daily), sums.joined
    span = wave_spans(daily, assumptions.rule, call, joined)[-1]
    wave = fit_wave(daily, span, assumptions, days, call, joined)
    known, ahead = np.split(wave.reports, [wave.stop - wave.origin])
    # A fit to the whole wave can miss its last week, above all in a long tail.
    return ahead * (daily[-7:].sum() + 1) / (known[-7:].sum() + 1)
