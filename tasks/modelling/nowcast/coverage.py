"""The nowcast of reports to which fewer sites than usual contributed, and the run's note on them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from models.nowcast.coverage import FALLEN, LEAST_SHARE, SCALING_ERROR, shortfall
from models.nowcast.factors import NINETY_PERCENT
from tasks.modelling.cleaning.held import first_few
from tasks.modelling.nowcast.rows import guessed, uncorrected
from tasks.modelling.series import Nowcast, Observed


def at_usual_coverage(observed: Observed) -> Observed:
    """Add the counts of a fall in coverage to the nowcast, scaled up. A rate needs no scaling."""
    if observed.coverage is None or observed.unit == "rate":
        return observed
    found, reported, nowcast = shortfall(observed.coverage), observed.new_cases, observed.nowcast
    short = (found.share < 1) & (reported >= 0) & uncorrected(observed)
    if not short.any():
        return observed
    unusable = short & (found.share < LEAST_SHARE)
    share = np.where(short & ~unusable, found.share, 1)
    margin = share ** -(NINETY_PERCENT * SCALING_ERROR)
    counts = reported / share * np.array([np.ones(len(share)), 1 / margin, margin])
    included, unforeseen = short.copy(), short & found.recent
    if nowcast:
        # Late reports are in part those of the missing sites, so the two do not add up.
        days, learned = nowcast.days, np.array([nowcast.expected, nowcast.low, nowcast.high])
        # Where a first report always lacks those sites, the versions have already allowed for them.
        unforeseen[days] &= nowcast.expected < FALLEN * counts[0, days]
        counts[:, days] = np.where(short[days], np.maximum(counts[:, days], learned), learned)
        included[days] = True
    days = np.flatnonzero(included & ~unusable)
    is_guess = guessed(observed) | unforeseen
    basis = nowcast.basis if nowcast else "coverage"
    expected, low, high = counts[:, days]
    scaled = Nowcast(
        days,
        reported[days],
        expected,
        low,
        high,
        basis,
        is_guess[days],
        short[days],
        np.flatnonzero(unusable),
    )
    return replace(observed, nowcast=scaled)


def fall_in_coverage(observed: Observed) -> str | None:
    """In words, if the region's newest report has one."""
    if observed.coverage is None:
        return None
    days = np.flatnonzero(~np.isnan(observed.coverage))
    if not len(days) or (share := shortfall(observed.coverage).share[days[-1]]) == 1:
        return None
    now = observed.coverage[days[-1]]
    usual = f", usually {now / share:.0%}" if share else ""
    return f"{observed.name} ({now:.0%} on {observed.start + days[-1]}{usual})"


def coverage_notes(source: str, unit: str, falls: Sequence[str]) -> list[str]:
    if not falls:
        return []
    effect = (
        "Those rates are read as they are, but are less certain."
        if unit == "rate"
        else "That is no decline: the models scale those counts up to the usual coverage, or leave them out."
    )
    return [f"{source}: coverage fell, as fewer hospitals or sites reported, in {first_few(falls)}. {effect}"]
