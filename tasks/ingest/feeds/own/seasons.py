"""The year of a week that stands beside a season, such as week 5 of 2025/26."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from tasks.ingest.reading._numbered import season_year
from tasks.ingest.reading._questions import Question
from tasks.ingest.reading.columns import combinations, respelled
from tasks.ingest.reading.sheet import Cells, Indices
from tasks.options.reading import ReadingOptions

# Seasons are counted from spring at the earliest, and hardly ever from later than week 40.
_FIRST_WEEKS = (*range(40, 13, -1), *range(41, 47))
_LATEST_USUAL_FIRST_WEEK = 40


first_year = season_year


def years_of(seasons: Cells, weeks: Cells, options: ReadingOptions) -> Cells:
    """A cell that is no season, or beside no week, stays as it is."""
    rows, indices = combinations([seasons.text, weeks.text])
    texts = seasons.text.take(rows).to_pylist()
    year = np.array([first_year(text) or 0 for text in texts])
    numbers = [re.search(r"\d+", text) for text in weeks.text.take(rows).to_pylist()]
    week = np.array([int(number[0][:3]) if number else 0 for number in numbers])
    known = (year > 0) & (week > 0)
    if not known.any():
        return seasons
    first_week = options.season_first_week or _first_week(year[known], week[known])
    if not first_week:
        cause = (
            "spans two years, and the rows do not show in which week a season begins. "
            "Give that week's number as season_first_week."
        )
        error = seasons.error(int(rows[known][0]), cause)
        raise Question(str(error), trial={"season_first_week": _LATEST_USUAL_FIRST_WEEK})
    seasons.account.settle(season_first_week=first_week)
    years = np.where(known, (year + (week < first_week)).astype(str), texts)
    return replace(seasons, text=respelled(indices, pa.array(years.tolist(), pa.string())))


def _first_week(year: Indices, week: Indices) -> int | None:
    """The one that packs the weeks closest. Between whole seasons, the order of the rows decides."""
    times = {first: 53 * (year + (week < first)) + week for first in _FIRST_WEEKS}
    shortest = min(map(np.ptp, times.values()))
    best = [first for first, time in times.items() if np.ptp(time) == shortest]
    best = [first for first in best if first <= _LATEST_USUAL_FIRST_WEEK] or best
    in_order = [first for first in best if abs(np.sign(np.diff(times[first])).sum()) == len(week) - 1]
    for found in (best, in_order):
        if found and all((times[first] == times[found[0]]).all() for first in found):
            return found[0]
    return None
