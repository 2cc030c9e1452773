"""Our World in Data: the compact file, the older main file and `full_data.csv`."""

from collections.abc import Mapping
from pathlib import Path

from tasks.ingest.feeds._assembly import parsed_feed, with_world
from tasks.ingest.feeds.rows import counted_rows, gather, read_places
from tasks.ingest.feeds.shape import ParsedFeed
from tasks.ingest.reading.dates import read_dates
from tasks.ingest.reading.formats import read_one
from tasks.ingest.reading.sheet import any_of
from tasks.ingest.regions.published import published_place
from tasks.options.reading import ReadingOptions

_COUNTS = ("total_cases", "new_cases", "total_deaths", "new_deaths")
_NAMES = ("country", "location", "entity")
_CODES = ("code", "iso_code")


def parse(files: Mapping[str, Path], options: ReadingOptions) -> ParsedFeed:
    sheet = read_one(files, any_of([*_COUNTS, *_NAMES, *_CODES, "date", "population"]), options)
    sheet.need("new_cases", "total_cases")
    sheet, values = counted_rows(sheet, {name: sheet.find(name) for name in _COUNTS}, options)
    dates, codes = sheet.need("date").taken_for("date"), sheet.find(*_CODES)
    names = sheet.find(*_NAMES) if codes else sheet.need(*_NAMES)
    places = read_places([names, codes], published_place, sheet.find("population"), options)
    counts = gather(sheet, places, (dates, read_dates(dates, options)), values, options)
    layout = "compact" if sheet.find("country") else "main" if codes else "full_data"
    return parsed_feed(f"OWID {layout}", with_world(counts), sheet.notes, options, sheet.account)
