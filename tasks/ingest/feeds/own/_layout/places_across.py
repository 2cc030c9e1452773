"""A table with a column for each place."""

from tasks.ingest.feeds.own import headers
from tasks.ingest.feeds.own._layout.key import rows_of
from tasks.ingest.feeds.own._layout.measures import figures_of, numbers_the_rows
from tasks.ingest.feeds.own._layout.period import tells_of_periods
from tasks.ingest.reading import _hints as hints
from tasks.ingest.reading._profile import Profile
from tasks.ingest.reading._questions import Question
from tasks.ingest.reading.numbers import names_a_rate
from tasks.ingest.reading.sheet import any_of, fold, with_values
from tasks.ingest.regions._recognition import share_of_known_places
from tasks.options.reading import ReadingOptions

# So many columns of figures, few of them headed as a measure, are hardly different measures. Fewer are enough
# where the user has said what the figures are and has named no column.
_MANY, _SEVERAL = 8, 4


def is_headed_by_places(table: Profile, options: ReadingOptions) -> bool:
    """Raises a Question where they may be, and too little says so."""
    sheet = table.sheet
    if (
        options.columns_are
        or options.place_column
        or options.new_deaths_column
        or options.total_deaths_column
    ):
        return options.columns_are == "places"
    is_said = bool(options.counts_are) or options.unit == "rate"
    usual = [title for title in sheet.header if headers.is_count(title) and fold(title) != "total"]
    # Beside a column for each place, "Total cases" is their sum.
    has_counts = bool(usual) and not (is_said and all(map(any_of(headers.TOTAL["cases"]), usual)))
    if has_counts or ((places := table.find(*headers.ALL_PLACES)) and places.size > 1):
        return False
    figures = {each.title: each.figures for each in figures_of(table, options)}
    if share_of_known_places(list(figures)) > 0.5:
        return True
    measures = sum(hints.MEASURE(title) or hints.GROUP(title) or names_a_rate(title) for title in figures)
    if is_said:
        is_plain = len(figures) >= (_MANY if usual else _SEVERAL)
        is_likely = not usual and (not measures or (bool(options.counts_are) and len(figures) >= _SEVERAL))
    else:
        # A bare "total" may be a running one, which its own values tell.
        is_open = not sheet.find("total") and rows_of(table, options).clashes([]) <= sheet.height / 10
        is_plain = is_open and len(figures) >= _MANY
        is_likely = is_open and not measures and not any(map(str.islower, figures))
    if is_plain and 4 * measures <= len(figures):
        return True
    if is_likely and len(figures) > 1:
        raise Question(
            f"{sheet.name} has figures under {with_values(figures)}. If each column is a place, set "
            'columns_are = "places". If not, name one with new_cases_column, '
            "total_cases_column or rate_column.",
            {"columns_are": "places"},
        )
    return False


def place_columns(table: Profile, options: ReadingOptions) -> list[str]:
    """A place may be called anything, such as "ID" or "No", so only the values rule a column out."""
    is_taken = any_of([*headers.mapped_titles(options), *options.where])
    return [
        column.title
        for column in table.columns
        if column.figures
        and not (is_taken(column.title) or tells_of_periods(column) or numbers_the_rows(column))
    ]
