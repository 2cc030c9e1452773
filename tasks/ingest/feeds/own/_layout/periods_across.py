"""A table with a column for each day, week, month or year."""

import re
from collections.abc import Sequence

from tasks.ingest.feeds.own._layout.period import tells_of_periods
from tasks.ingest.reading._numbered import MONTHS_A_YEAR
from tasks.ingest.reading._profile import Profile
from tasks.ingest.reading._written import dates_in, has_digit, month_ends, numbers_in
from tasks.ingest.reading.spellings import is_week
from tasks.options.reading import ReadingOptions

_SEVERAL = 3
_YEAR = re.compile(r"\D{0,10}(19|20)\d\d([-/](20)?\d\d)?\D?")


def headed_by_periods(table: Profile, options: ReadingOptions) -> tuple[str, list[str]]:
    """The setting that is to name the headers once they are a column, and those headers. Else no setting."""
    titles, is_said = list(filter(None, table.sheet.header)), options.columns_are == "dates"
    least = 1 if is_said else _SEVERAL
    if not is_said and (
        options.columns_are or (sum(map(has_digit, titles)) < 2 and len(titles) < MONTHS_A_YEAR)
    ):
        return "", []
    dated = [] if options.date_column and not is_said else _whole_periods(titles)
    calendars = [each for each in table.columns if each.title not in dated and tells_of_periods(each)]
    has_periods = any(each.periods for each in calendars)
    # Beside many such headers, a column of dates tells of something else, such as a site's first sample.
    if len(dated) >= least and (is_said or not has_periods or 2 * len(dated) > len(titles)):
        return "date_column", dated
    if has_periods or not calendars:
        return "", []
    if not any(each.years for each in calendars):
        years = list(filter(_YEAR.fullmatch, titles))
        return ("year_column", years) if len(years) >= min(least, 2) else ("", [])
    numbers = {title: number for title, number in zip(titles, numbers_in(titles), strict=True) if number}
    are_parts = len(set(numbers.values())) == len(numbers) >= (1 if is_said else MONTHS_A_YEAR)
    return ("date_column", list(numbers)) if are_parts and all(each.years for each in calendars) else ("", [])


def _whole_periods(titles: Sequence[str]) -> list[str]:
    found = zip(titles, dates_in(titles), month_ends(titles), strict=True)
    return [title for title, dates, month in found if dates or month or is_week(title)]
