"""Weeks from days, and days from weekly reports."""

from dataclasses import dataclass

import numpy as np

from models._periods import covers_a_week
from models._periods import whole_weeks as whole_weeks
from models.cleaning.cadence import Cadence
from models.cleaning.windows import WEEK, Days, Flags
from models.common import Floats

# A day; steeper than this, neighbouring weeks tell of a gap or a backlog and not of a trend.
STEEPEST = 0.25


@dataclass(frozen=True)
class WeeklySums:
    """A weekly report is a sum. How its days shared it is unknown, and equal shares hide its growth.

    Of a series of `length` days, sum i covers `spans[i]` days from `firsts[i]`. Other days stand alone.
    """

    firsts: Days
    spans: Days
    length: int

    @classmethod
    def of(cls, cadence: Cadence | None, length: int) -> "WeeklySums":
        """A stretch that the reports skipped counts as a sum too."""
        if cadence is None:
            return cls(np.zeros(0, np.intp), np.zeros(0, np.intp), length)
        skipped = cadence.unknown[:length]
        lasts = np.flatnonzero(cadence.ends[:length] | (skipped & ~np.append(skipped[1:], False)))
        spans = np.diff(lasts, prepend=-1)
        weekly = cadence.weekly[lasts] & covers_a_week(spans)
        return cls((lasts - spans + 1)[weekly], spans[weekly], length)

    def __len__(self) -> int:
        return len(self.firsts)

    @property
    def days(self) -> Days:
        """Every day that a sum covers."""
        return np.repeat(self.firsts - (np.cumsum(self.spans) - self.spans), self.spans) + np.arange(
            self.spans.sum()
        )

    @property
    def joined(self) -> Flags:
        """Whether each day is in one sum with the next."""
        joined = np.zeros(self.length, dtype=bool)
        joined[self.days] = True
        joined[self.firsts + self.spans - 1] = False
        return joined

    def along_trend(self, daily: Floats, *, hindsight: bool = True) -> Floats:
        """Each sum shared among its days as the weeks around it suggest. Steady growth is recovered exactly.

        Without `hindsight` only the week before is used.
        """
        if not len(self):
            return daily
        totals = np.concatenate([[0], np.cumsum(daily)])
        firsts, stops = self.firsts, self.firsts + self.spans
        days, openings = self.days, np.cumsum(self.spans) - self.spans
        sums = np.add.reduceat(daily[days], openings)

        def slope(week: Days, exists: Flags) -> Floats:
            """Towards the week from day `week`. Half a count keeps the logarithm of 0 finite."""
            other = totals[np.clip(week + WEEK, 0, self.length)] - totals[np.clip(week, 0, self.length)]
            rise = np.log((other + 0.5) / (sums * WEEK / self.spans + 0.5)) * 2 / (self.spans + WEEK)
            return np.where(exists, rise.clip(-STEEPEST, STEEPEST), np.nan)

        before = -slope(firsts - WEEK, firsts >= WEEK)
        after = slope(stops, (stops + WEEK <= self.length) & hindsight)
        early, late = (
            np.repeat(np.nan_to_num(np.where(np.isnan(own), other, own)), self.spans)
            for own, other in ((before, after), (after, before))
        )
        offsets = days - np.repeat((firsts + stops - 1) / 2, self.spans)
        shape = np.exp(offsets * np.where(offsets < 0, early, late))
        shared = daily.copy()
        shared[days] = shape * np.repeat(sums / np.add.reduceat(shape, openings), self.spans)
        return shared
