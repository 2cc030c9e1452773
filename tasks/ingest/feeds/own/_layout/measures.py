"""Which column holds the figures, in a table that has no usual header for them."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from tasks.ingest.feeds.breakdown import is_personal
from tasks.ingest.feeds.own import headers
from tasks.ingest.feeds.own._layout.key import Rows, find_key, rows_of
from tasks.ingest.feeds.own._layout.period import tells_of_periods
from tasks.ingest.reading import _hints as hints
from tasks.ingest.reading._profile import Column, Profile
from tasks.ingest.reading._questions import Question
from tasks.ingest.reading._untitled import FIRST_COLUMN
from tasks.ingest.reading.numbers import names_a_rate
from tasks.ingest.reading.picking import setting
from tasks.ingest.reading.sheet import Cells, any_of, with_values
from tasks.options.reading import ReadingOptions

# Longer numbers are more likely those of a telephone or an insurance.
_MOST_DIGITS = 8
_ENOUGH_PERIODS, _ENOUGH_RISES = 5, 12


def figures_of(table: Profile, options: ReadingOptions) -> list[Column]:
    """The columns of numbers that are no periods, codes or numbers of rows."""
    is_taken = any_of(
        [*headers.mapped_titles(options), *options.where, *headers.ALL_PLACES, *headers.POPULATIONS]
    )
    return [
        column
        for column in table.columns
        if column.figures and not (is_taken(column.title) or is_personal(column.title))
        if not (_is_identifier(column) or tells_of_periods(column))
    ]


def by_values(
    table: Profile, options: ReadingOptions, subject: str, beside: Mapping[str, Cells]
) -> dict[str, Cells]:
    """As `count_columns`. A column is taken if it is the only one, or if its header alone says cases.

    `beside` are the deaths and recoveries that usual headers have given.
    """
    rows = rows_of(table, options)
    figures = figures_of(table, options)
    key = find_key(rows, [each for each in table.columns if len(figures) > 1 or each not in figures])
    is_read = any_of([*(cells.title for cells in beside.values()), *headers.COVERAGES])
    figures = [
        each
        for each in figures
        if not (each in key or is_read(each.title) or _describes_a_series(rows, each, key))
    ]
    has_deaths = any(name.endswith("deaths") and table.of(cells).figures for name, cells in beside.items())
    if has_deaths and not figures:
        return {}
    lists_cases = not figures or rows.clashes(key) > len(rows.index) / 10
    promise = {each: _promise(each, subject) for each in _fitting(figures, options.unit)}
    best = [each for each in promise if promise[each] == max(promise.values())]
    is_alone = len(figures) == 1 and not (lists_cases or has_deaths)
    meant = best[0] if len(best) == 1 and (any(promise[best[0]]) or is_alone) else None
    named_rates = [each for each in figures if names_a_rate(each.title)]
    is_the_rate = named_rates == [meant] and all(map(_is_rate, figures))
    if meant and (len(figures) == 1 or _says_only_cases(meant) or is_the_rate):
        table.sheet.account.inferred.update([] if is_the_rate else [meant.title])
        return {_role(meant, options): meant.cells}
    figures.sort(key=lambda each: promise.get(each, ()), reverse=True)
    text = _choices(table.sheet.name, figures) + ' For the deaths alone, use unit = "deaths".' * has_deaths
    if meant:
        proposal = _naming(meant, _only_rises(rows, meant, key), options)
        raise Question(f"{text} Set {setting(*min(proposal.items()))} or name another.", proposal)
    if figures:
        text += " Name the one that you mean with new_cases_column, total_cases_column or rate_column."
    if lists_cases and not any(hints.CASES(each.title) for each in figures):
        raise Question(f'{text} If each row is one case, set rows_are = "cases".', {"rows_are": "cases"})
    raise Question(text, trial=_naming(figures[0], False, options))


def _fitting(figures: Sequence[Column], unit: str | None) -> list[Column]:
    """Deaths are meant only where there is nothing else."""
    fitting = [each for each in figures if _fits(each, unit)]
    return fitting if unit else [each for each in fitting if not hints.DEATHS(each.title)] or fitting


def _choices(name: str, figures: Sequence[Column]) -> str:
    counts, rates = (
        {each.title: each.figures for each in figures if _is_rate(each) == is_rate}
        for is_rate in (False, True)
    )
    kinds = (("whole numbers", counts), ("rates or fractions", rates))
    found = ", and ".join(f"{kind} under {with_values(columns)}" for kind, columns in kinds if columns)
    return f"{name} has no column of cases that we recognise." + (f" It has {found}." if found else "")


def _naming(column: Column, is_total: bool, options: ReadingOptions) -> dict[str, str]:
    role = _role(column, options)
    kind = options.counts_are or ("total" if is_total else "new")
    return {f"{kind}_{role}_column" if role in headers.NOUNS else f"{role}_column": column.title}


def _only_rises(rows: Rows, column: Column, key: Sequence[Column]) -> bool:
    """In the order of the rows, which may begin with the newest."""
    numbers = np.array([float(re.sub(r"[.,]0$|\D", "", text) or "nan") for text in column.labels])
    series, values = rows.series(key), numbers[column.codes[rows.index]]
    order = np.argsort(series, kind="stable")
    steps = np.diff(values[order])[np.diff(series[order]) == 0]
    fewer, more = sorted([np.sum(steps > 0), np.sum(steps < 0)])
    return bool(more >= _ENOUGH_RISES and fewer <= more / _ENOUGH_RISES)


def _role(column: Column, options: ReadingOptions) -> str:
    """A bare measure is told to be new counts or totals once the rows are in order."""
    if options.unit == "rate" or (_is_rate(column) and not options.unit):
        return "rate"
    measure = (
        "deaths" if options.unit == "deaths" or (hints.DEATHS(column.title) and not options.unit) else "cases"
    )
    return f"total_{measure}" if hints.CUMULATIVE(column.title) else measure


def _is_rate(column: Column) -> bool:
    return column.has_fractions or names_a_rate(column.title)


def _fits(column: Column, unit: str | None) -> bool:
    """A rate may be one of visits or tests, and a count of those is not of cases."""
    words = [
        word
        for word in hints.spaced_words(column.title).split()
        if not (names_a_rate(column.title) and hints.DENOMINATOR(word))
    ]
    if hints.OTHER_THINGS(re.sub("tested pos", "pos", " ".join(words))):
        return False
    if unit == "rate":
        return True
    return not unit or (not _is_rate(column) and (unit == "deaths" or not hints.DEATHS(column.title)))


def _promise(column: Column, subject: str) -> tuple[bool, ...]:
    """What speaks for it, the strongest first. Counts go before rates, since their noise is known."""
    words, is_count = hints.spaced_words(column.title), not _is_rate(column)
    names_subject = any(
        re.search(rf"\b{word}|{word}\b|conf{word}", words)
        for word in re.findall(r"[a-z]{3,}", hints.spaced_words(subject))
    )
    of_cases = hints.CASES(words) or hints.DEATHS(words) or any(hint(words) for hint in hints.DISEASES)
    is_counted = is_count and (names_subject or of_cases or words in ("count", "counts"))
    return is_counted, names_subject, _says_only_cases(column), of_cases, names_a_rate(column.title)


def _says_only_cases(column: Column) -> bool:
    words = [word for word in hints.spaced_words(column.title).split() if not hints.COUNT(word)]
    return len(words) == 1 and any_of(headers.NOUNS["cases"])(words[0])


def numbers_the_rows(column: Column) -> bool:
    figures, height = column.figures, len(column.codes)
    if names_a_rate(column.title) or headers.is_count(column.title):
        return False
    is_serial = all(map(str.isdecimal, figures)) and all(int(b) == int(a) + 1 for a, b in pairwise(figures))
    return column.title == FIRST_COLUMN or (is_serial and height >= 5 and len(figures) >= min(height, 100))


def _is_identifier(column: Column) -> bool:
    *words, last = ["", *hints.spaced_words(column.title).split()]
    is_long = all(each.isdecimal() and len(each) > _MOST_DIGITS for each in column.figures)
    is_headed_so = hints.IDENTIFIER(last) and not hints.CASES(" ".join(words))
    return is_headed_so or (is_long and not hints.CONCENTRATION(column.title)) or numbers_the_rows(column)


def _describes_a_series(rows: Rows, column: Column, key: Sequence[Column]) -> bool:
    """A place's code, population or latitude never changes. A count of zeros may not yet have."""
    is_long = rows.length(*key) >= _ENOUGH_PERIODS
    return is_long and not hints.MEASURE(column.title) and rows.size(*key, column) == rows.size(*key)
