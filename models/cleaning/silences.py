"""Whether the report after a silence makes up for it, or counts its own day or week alone."""

from statistics import median

import numpy as np

from models._periods import covers_a_week
from models.cleaning.windows import WEEK, Days
from models.common import Floats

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
    # A publisher whose reports come at any time makes up for its silences.
    if median(spans[max(report - REGULAR_REPORTS, 0) : report].tolist()) > WEEK:
        return None
    before, period = _pace(days, spans, counts, eve - WEEK, eve)
    if gap < 2 * period or (period == 1 and gap <= HOLIDAY_DAYS):
        return None
    after, next_period = _pace(days, spans, counts, days[report], days[report] + WEEK)
    if hindsight and after > 0:
        period = next_period
        daily = after * ((before or after) / after) ** (1 - (np.arange(gap) + WEEK // 2) / (gap + WEEK - 1))
    elif before > 0:
        earlier, _ = _pace(days, spans, counts, eve - 2 * WEEK, eve - WEEK)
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
    return max(counts[reports].sum() / covered.sum(), 0.0), WEEK if covers_a_week(covered).any() else 1
