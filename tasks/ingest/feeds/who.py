"""The World Health Organization's global file, daily or weekly."""

from collections.abc import Mapping
from pathlib import Path

from models._periods import Period, period_of
from tasks.ingest.feeds._assembly import parsed_feed, with_world
from tasks.ingest.feeds.rows import counted_rows, gather, read_places
from tasks.ingest.feeds.shape import ParsedFeed
from tasks.ingest.reading.dates import read_dates
from tasks.ingest.reading.formats import read_one
from tasks.ingest.reading.sheet import any_of
from tasks.ingest.regions.published import published_place
from tasks.options.reading import ReadingOptions

_COUNTS = {
    "new_cases": "New_cases",
    "total_cases": "Cumulative_cases",
    "new_deaths": "New_deaths",
    "total_deaths": "Cumulative_deaths",
}


def parse(files: Mapping[str, Path], options: ReadingOptions) -> ParsedFeed:
    sheet = read_one(files, any_of([*_COUNTS.values(), "Date_reported", "Country", "Country_code"]), options)
    sheet.need("New_cases", "Cumulative_cases")
    sheet.need("Country", "Country_code")
    sheet, values = counted_rows(sheet, {name: sheet.find(title) for name, title in _COUNTS.items()}, options)
    dates = sheet.need("Date_reported").taken_for("date")
    days = read_dates(dates, options)
    places = read_places(
        [sheet.find("Country"), None, sheet.find("Country_code")], published_place, None, options
    )
    counts = gather(sheet, places, (dates, days), values, options)
    layout = "WHO weekly" if period_of(days) is Period.WEEK else "WHO daily"
    return parsed_feed(layout, with_world(counts), sheet.notes, options, sheet.account)
