"""How a feed was read, in a few words."""

import numpy as np
import pyarrow.compute as pc

from tasks._wording import first_few
from tasks.ingest.feeds.own._telling import column_as
from tasks.ingest.feeds.shape import ParsedFeed
from tasks.ingest.reading.dates import as_date, distinct_days
from tasks.options.reading import WEEKDAYS

_MOST_PLACES = 3


def reading_in_brief(parsed: ParsedFeed) -> list[str]:
    """Enough to see a wrong guess: the columns, the calendar, and some values to look up in the file."""
    account, rows, measure = parsed.account, parsed.observations, measure_of(parsed)
    columns = [column_as(account, role) for role in account.columns]
    lines = ["; ".join(["each row as one case"] * bool(account.settings.get("rows_are")) + columns)]
    lines.append(
        f"{calendar_of(parsed)}; {account.rows_used:,} of {account.rows:,} {account.counted_in} used"
    )
    if (known := rows.filter(pc.field(measure).is_valid())).num_rows:
        names, last = {region.region: region.name for region in parsed.regions}, pc.max(known["date"]).as_py()
        newest = known.filter(pc.field("date") == last).sort_by([(measure, "descending")])
        values = [
            f"{names[row['region']]} {row[measure]:,.10g}"
            for row in newest.slice(0, _MOST_PLACES).to_pylist()
        ]
        lines.append(f"newest {measure.replace('_', ' ')}, on {last}: {first_few(values, _MOST_PLACES)}")
    return lines


def measure_of(parsed: ParsedFeed) -> str:
    """The column of `observations` that the source is about."""
    return {"rate": "rate", "deaths": "new_deaths"}.get(parsed.unit, "new_cases")


def calendar_of(parsed: ParsedFeed) -> str:
    if parsed.account.settings.get("periods_are") == "months":
        return "months, each under its last day"
    days = distinct_days(parsed.observations["date"].to_numpy().astype(np.int64))
    written_as = parsed.account.calendar
    weekdays = sorted(set(((days + as_date(0).weekday()) % 7).tolist()))
    if len(days) == 1 and not written_as:
        return "a single date"
    if len(weekdays) > 2 or (len(weekdays) == len(days) and not written_as):
        return ", from ".join(filter(None, ["weeks" if written_as else "days", written_as]))
    ends = " or ".join(WEEKDAYS[weekday].title() for weekday in weekdays)
    return ", from ".join(filter(None, [f"weeks that end on {ends}", written_as]))
