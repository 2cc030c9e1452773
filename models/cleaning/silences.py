"""Whether the report after a silence makes up for it, or counts its own day or week alone."""

import numpy as np

from models.cleaning.windows import WEEK, Days
from models.common import Floats

# A weekly report may come a little early or late, or stand for two weeks.
SHORTEST_WEEK, LONGEST_WEEK = 5, 2 * WEEK
# Growth before a silence is taken to go on for this many weeks, and to double or halve a week at most.
TREND_WEEKS, STEEPEST_TREND = 3, 2.0
# After a break this short, daily reports often catch up little by little.
HOLIDAY_DAYS = 3 * WEEK
REGULAR_REPORTS = 4


def own_span(
    report: int, days: Days, spans: Days, counts: Floats, *, hindsight: bool, absent: bool
) -> int | None:
    """The days that the report covers if it stands alone, or None if it holds the silence's cases too.

    The nearer of the two expected counts decides, on a logarithmic scale. Where the rows of the silence are
    `absent` and not 0, it takes more to believe that their cases came after all.
    """
    gap, eve = int(spans[report]), int(days[report - 1])
    before, period = _pace(days, spans, counts, eve - WEEK, eve)
    earlier, _ = _pace(days, spans, counts, eve - 2 * WEEK, eve - WEEK)
    after, next_period = _pace(days, spans, counts, days[report], days[report] + WEEK)
    # A publisher whose reports come at any time has always made up for its silences.
    irregular = np.median(spans[max(report - REGULAR_REPORTS, 0) : report]) > WEEK
    if irregular or (period == 1 and gap <= HOLIDAY_DAYS):
        return None
    if hindsight and after > 0:
        period = next_period
        daily = np.geomspace(before or after, after, gap + WEEK)[WEEK // 2 : WEEK // 2 + gap]
    elif before > 0:
        growth = np.clip(before / (earlier or before), 1 / STEEPEST_TREND, STEEPEST_TREND)
        daily = before * growth ** np.minimum((np.arange(gap) + 4) / WEEK, TREND_WEEKS)
    else:
        return None
    lean = 2 / 3 if absent else 1 / 2
    alone, piled = daily[-period:].sum(), daily.sum()
    return period if 0 < counts[report] < alone ** (1 - lean) * piled**lean else None


def _pace(days: Days, spans: Days, counts: Floats, after: int, until: int) -> tuple[float, int]:
    """The daily count of the reports of those days, and whether they come by the day or by the week."""
    reports = slice(*np.searchsorted(days, [after, until], side="right"))
    covered = spans[reports]
    if not len(covered):
        return 0.0, 1
    return max(counts[reports].sum() / covered.sum(), 0.0), WEEK if covered.max() >= SHORTEST_WEEK else 1
