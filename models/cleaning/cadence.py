"""The rhythm of a series' reports, by day. All that treats weekly data differently asks here."""

from dataclasses import dataclass

import numpy as np

from models._periods import in_weekly_series, weeks_apart, whole_weeks
from models.cleaning.reports import Reports
from models.cleaning.windows import Flags, latest
from models.common import Floats


@dataclass(frozen=True)
class Cadence:
    """A flag a day. It is the same for rows a week apart as for a week's count among six zeros."""

    ends: Flags
    """A report ends on the day. A zero that is believed is a report."""
    weekly: Flags
    """The report that covers the day, or else the last one before it, is one of a weekly series."""
    unknown: Flags
    """The day lies between two reports and neither covers it. Its count is interpolated."""

    @property
    def weekly_now(self) -> bool:
        return bool(self.weekly[-1:].any())

    def weeks(self, daily: Floats) -> Floats:
        """The 7-day sums that end on the last report, oldest first. NaN where a day is unknown."""
        end = int(latest(self.ends).max(initial=-1)) + 1
        return whole_weeks(np.where(self.unknown[:end], np.nan, daily[:end]))


def daily_cadence(counts: Floats) -> Cadence:
    """A report on every day that has a count."""
    never = np.zeros(len(counts), dtype=bool)
    return Cadence(~np.isnan(counts), never, never)


def cadence(reports: Reports, length: int, covered: int | None = None) -> Cadence:
    """With hindsight, the zeros of the first `covered` days are reports too, where they are not unknown."""
    days = np.arange(length)
    ends = np.zeros(length, dtype=bool)
    ends[reports.days] = True
    if not len(reports.days):
        return Cadence(days < (covered or 0), ends, ends)
    covering = np.maximum(np.searchsorted(reports.starts, days, side="right") - 1, 0)
    weekly = in_weekly_series(reports.spans, reports.weekly[0])[covering]
    unknown = reports.unknown(length)
    if covered is not None:
        zero = ~reports.spread(np.ones(len(reports.days), dtype=bool), length) & ~unknown
        on_rhythm = ~weekly | weeks_apart(days - reports.days[covering])
        ends = (ends | (zero & on_rhythm)) & (days < covered)
    return Cadence(ends, weekly, unknown)
