"""What the dates of a version say: whether they can be true, and how fresh it is."""

from dataclasses import replace
from datetime import date, timedelta

import pyarrow as pa
import pyarrow.compute as pc

from tasks.ingest._layouts import was_read_as_months
from tasks.ingest.feeds.shape import ParsedFeed
from tasks.ingest.reading._written import last_of_month
from warehouse.errors import InputError

# A week or month under way is dated by its last day.
_AHEAD = timedelta(days=7)
# These go on adding zeros after reports have stopped. In any other feed a zero is a true one.
PADDED_FEEDS = frozenset({"owid", "jhu", "jhu-us", "ecdc", "who"})


def without_future(parsed: ParsedFeed, today: date, file: str) -> ParsedFeed:
    """Zeros for days to come are padding. A count there is a mistyped date, which would mute the alerts."""
    last = today + _AHEAD
    if was_read_as_months(parsed.account):
        last = last_of_month(today.year, today.month)
    to_come = pc.field("date") > last
    future = parsed.observations.filter(to_come)
    if not future.num_rows:
        return parsed
    counted = _with_news(future)
    if counted.num_rows or future.num_rows == parsed.observations.num_rows:
        (row,) = (counted if counted.num_rows else future).slice(0, 1).to_pylist()
        raise InputError(f"{file}: {row['region']} has a count for {row['date']}, which is in the future.")
    note = f"{future.num_rows:,} rows for future days have no new case and are left out."
    return replace(parsed, observations=parsed.observations.filter(~to_come), notes=(*parsed.notes, note))


def last_news(observations: pa.Table) -> date | None:
    """The last day with a new case or death anywhere."""
    day: date | None = pc.max(_with_news(observations)["date"]).as_py()
    return day


def _with_news(observations: pa.Table) -> pa.Table:
    news = (pc.field("new_cases") > 0) | (pc.field("new_deaths") > 0)
    return observations.filter(news | (pc.field("rate") > 0) if "rate" in observations.column_names else news)
