"""Of `tasks.ingest.feeds.own.shapes`."""

import pyarrow as pa

from tasks.ingest.feeds.own import headers
from tasks.ingest.feeds.own._layout.period import with_period
from tasks.ingest.feeds.own._layout.periods_across import headed_by_periods
from tasks.ingest.feeds.own._layout.places_across import is_headed_by_places, place_columns
from tasks.ingest.feeds.own._melting import melt
from tasks.ingest.reading._profile import Profile
from tasks.ingest.reading.sheet import Sheet
from tasks.ingest.reading.sums import without_sum_row
from tasks.options.reading import ReadingOptions
from warehouse.errors import InputError

Column = tuple[str, pa.Array]


def across(sheet: Sheet, options: ReadingOptions) -> str | None:
    if options.columns_are or headers.mapped_measures(options) or options.rows_are:
        return options.columns_are
    if headed_by_periods(table := Profile(sheet.on_trial()), options)[0]:
        return "dates"
    try:
        return "places" if is_headed_by_places(table, with_period(table, options)) else None
    except InputError:
        return None


def melted(sheet: Sheet, kind: str, options: ReadingOptions) -> Sheet:
    sheet, options = without_sum_row(sheet.whole()), options.model_copy(update={"columns_are": kind})
    table = Profile(sheet.on_trial())
    if kind == "dates":
        return melt(sheet, headed_by_periods(table, options)[1], "date_column", options)[0]
    return melt(sheet, place_columns(table, with_period(table, options)), "place_column", options)[0]
