"""A period that lies in several columns: a year with a week, with a month, or with a month and a day."""

import numpy as np

from tasks.ingest.feeds.own import headers
from tasks.ingest.reading import _hints as hints
from tasks.ingest.reading._languages import units_in
from tasks.ingest.reading._numbered import MONTHS_A_YEAR
from tasks.ingest.reading._profile import Column, Profile
from tasks.ingest.reading.columns import combinations
from tasks.ingest.reading.sheet import any_of
from tasks.options.reading import ReadingOptions

_DAYS_IN_MONTH = np.array([31, 31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_MOSTLY = 0.8
_OF_A_PERSON, _OF_A_CODE = hints.BIRTH | hints.GROUP, hints.IDENTIFIER | hints.PLACE


def is_part(column: Column) -> bool:
    """Whether its header and its values together make it a year, month, week or day."""
    if column.years:
        return column.size < len(column.codes) / 2 or "year" in _units(column)
    return column.ordinals is not None and bool(units_in(column.title)) and not hints.MEASURE(column.title)


def finest_part(table: Profile, options: ReadingOptions) -> Column | None:
    """The column of days, weeks or months, if there is one of years."""
    if not (years := years_beside(table, None, options)):
        return None
    parts = _parts(table, years, options)
    days = [each for each in parts if months_beside(table, each, years, options)]
    said = [each for each in parts if _units(each) & {"week", "month"}]
    # Where no header says it, the longest run of numbers is the finest. Places are seldom numbered as far.
    others = sorted(said, key=_are_months) or sorted(parts, key=_highest, reverse=True)
    return next(iter([*days, *others]), None)


def months_beside(table: Profile, days: Column, years: Column, options: ReadingOptions) -> Column | None:
    """If this column holds their days. No month may then have a day too many."""
    if days.ordinals is None or _units(days) & {"week", "month"} or _highest(days) > _DAYS_IN_MONTH.max():
        return None
    # The days of a week are numbered too.
    if days.title != options.date_column and _highest(days) < _DAYS_IN_MONTH.min() - 1:
        return None
    for months in _parts(table, years, options):
        if months is not days and months.ordinals is not None and _are_months(months):
            fits = days.ordinals[days.codes] <= _DAYS_IN_MONTH[months.ordinals[months.codes]]
            if "day" in _units(days) or fits.all():
                return months
    return None


def years_beside(table: Profile, part: Column | None, options: ReadingOptions) -> Column | None:
    """Calendar years go before seasons, and `iso_year` goes with `iso_week`."""
    if named := table.find(options.year_column):
        return named
    if cells := headers.column(table.sheet, options, "year_column", ()) or table.sheet.find(*headers.YEARS):
        return table.of(cells)
    words = set(hints.spaced_words(part.title).split()) if part else set()

    def fit(column: Column) -> tuple[bool, bool, int]:
        shared = words & set(hints.spaced_words(column.title).split())
        return bool(column.figures), "year" in _units(column), len(shared)

    others = [each for each in table.columns if each is not part and not _OF_A_PERSON(each.title)]
    return max(filter(_holds_years, others), key=fit, default=None)


def _holds_years(column: Column) -> bool:
    if column.years:
        return is_part(column) or not column.figures
    are_short = bool(column.figures) and all(len(each) == 2 for each in column.figures)
    return are_short and _units(column) == {"year"}


def _parts(table: Profile, years: Column, options: ReadingOptions) -> list[Column]:
    """The columns that number weeks, months or days: by their values, or failing that by their headers."""
    is_taken = any_of(title for title in headers.mapped_titles(options) if title != options.date_column)
    numbered = [
        column
        for column in table.columns
        if column is not years and column.ordinals is not None and _units(column) != {"year"}
        if not (is_taken(column.title) or hints.GROUP(column.title))
    ]
    counting = [each for each in numbered if _counts_on(each, years) and not _is_a_code(each, table)]
    said = [each for each in numbered if is_part(each) or (_units(each) and not each.figures)]
    return list(dict.fromkeys([*counting, *said]))


def _counts_on(column: Column, years: Column) -> bool:
    """Within a year its numbers follow one another, and each comes about as often. Counts do neither."""
    if column.ordinals is None or column.size < MONTHS_A_YEAR // 2:
        return False
    number = column.ordinals[column.codes]
    steps, times = np.unique((years.codes.astype(np.int64) * 100 + number)[number > 0], return_counts=True)
    return bool(np.mean(np.diff(steps) == 1) >= _MOSTLY and times.max() <= 3 * np.median(times))


def _is_a_code(column: Column, table: Profile) -> bool:
    """Places are numbered so too, but then each number has its name."""
    if _units(column):
        return False
    names = (each for each in table.columns if each.size == column.size and not each.figures)
    return _OF_A_CODE(column.title) or any(
        each.ordinals is None
        and not each.periods
        and len(combinations([each.cells.text, column.cells.text])[0]) == each.size
        for each in names
    )


def _are_months(column: Column) -> bool:
    return _highest(column) <= MONTHS_A_YEAR and _units(column) <= {"month", "year"}


def _highest(column: Column) -> int:
    return 0 if column.ordinals is None else int(column.ordinals.max())


def _units(column: Column) -> set[str]:
    """Those that its header names, or the words beside its numbers. A month's name has no number."""
    units: set[str] = {*units_in(column.title)}
    if column.ordinals is not None and not column.figures:
        units |= {*units_in(column.with_digits[0])} if column.with_digits else {"month"}
    return units
