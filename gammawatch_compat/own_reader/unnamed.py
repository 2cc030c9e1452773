"""A table with no usual header of cases: which of its other columns may be meant.

A setting is proposed only where the header speaks for one column. Otherwise the user is shown them all.
"""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from gammawatch_compat.own_reader.calendar import are_years
from tasks.ingest.feeds.breakdown import is_personal
from tasks.ingest.feeds.own import headers
from tasks.ingest.reading._hints import spaced_words as words_of
from tasks.ingest.reading.columns import combinations
from tasks.ingest.reading.numbers import figures_in, names_a_rate, read_numbers
from tasks.ingest.reading.picking import setting
from tasks.ingest.reading.sheet import Cells, Sheet, any_of, fold, with_values
from tasks.options.reading import ReadingOptions
from warehouse.errors import InputError

_NO_COUNT = re.compile(r"\b(id|code|fips|zip|postcode|lat|long?|latitude|longitude|year|index|no|nr|age)\b$")
_OF_OTHER_THINGS = re.compile(
    r"patients|providers|test(?!ed pos)|specimens|samples|visits|\bpop|beds|\bage\b|death|respond|particip|"
    r"\breport(ing|ers)|hospitals|\bsites|vacc|doses|\btemp|rain|humid|fatal|mortal|recover"
)
_DISEASES = r"\b(ili|s?ar[ie]|flu|gripp?e)(total|\b)|influenza|rsv|covid|dengue|measles|mpox|cholera"
_COUNTED = (
    r"\bcases?\b|cases|\bcounts?\b|\bconf(irmed)?\b|\bpos\b|positives?\b|admi[st]|adm\b|\bhosp(itali|\b)"
)
_OF_CASES = re.compile(rf"{_DISEASES}|{_COUNTED}|\b({'|'.join(map(fold, headers.NOUNS['cases']))})\b")
_CUMULATIVE = re.compile(r"\bcum|kumul|to date")
# Longer numbers are more likely those of a telephone or an insurance.
_MOST_DIGITS = 8


@dataclass(frozen=True)
class Figures:
    """The headers of the columns of whole numbers, the likeliest first, and of those of rates."""

    counts: list[str]
    rates: list[str]
    values: Mapping[str, Sequence[str]] = field(default_factory=dict)
    # The one column that its header marks as the cases or their rate, if there is such a one.
    marked: str | None = None


def other_figures(sheet: Sheet, options: ReadingOptions, subject: str) -> Figures:
    mapped = headers.mapped_titles(options)
    is_taken = any_of([*mapped, *options.where, *headers.CALENDARS, *headers.ALL_PLACES, *headers.NO_CASES])
    values = {}
    whole = sheet.whole()
    for title, text in whole.columns:
        if is_taken(title) or is_personal(title) or _NO_COUNT.search(words_of(title)):
            continue
        figures = figures_in(whole.cells(title, text))
        if figures and not _are_labels(figures, whole.height):
            values[title] = figures
    promise = {title: _promise(title, subject) for title in values}
    ranked = sorted(values, key=promise.__getitem__, reverse=True)
    rates = [title for title in ranked if names_a_rate(title) or any(map(_has_fraction, values[title]))]
    counts = [title for title in ranked if title not in rates]
    marked = _foremost(counts, promise)
    if not any(any(promise[title][1:]) for title in counts):
        marked = _foremost(rates, promise)
    return Figures(counts, rates, values, marked)


def no_cases(sheet: Sheet, figures: Figures, options: ReadingOptions) -> InputError:
    advice = [
        f"{kind} stand under {with_values({title: figures.values[title] for title in titles})}."
        for kind, titles in (("Whole numbers", figures.counts), ("Rates or fractions", figures.rates))
        if titles
    ]
    may_list_cases = not figures.values or _repeats_days(sheet, options)
    unknown = [title for title in figures.values if _promise(title, "") == (True, False, False, False)]
    # Of a table's only figures, with one row a day, there is little else to make.
    only = unknown[0] if len(unknown) == len(figures.values) == 1 and not may_list_cases else None
    if (title := figures.marked or only) in figures.rates:
        advice.append(f"Set {setting('rate_column', title)} or name another.")
    elif title:
        kind = "total" if _CUMULATIVE.search(words_of(title)) else "new"
        other = "running totals, total" if kind == "new" else "new counts, new"
        advice.append(
            f"Set {setting(f'{kind}_cases_column', title)} or name another (for {other}_cases_column)."
        )
    else:
        advice.append("Name the one that you mean with new_cases_column, total_cases_column or rate_column.")
        has_places = options.place_column or sheet.find(*headers.ALL_PLACES)
        if may_list_cases:
            advice.append('If each row is one case, set rows_are = "cases".')
        elif len(unknown) == len(figures.values) > 1 and not has_places:
            advice.append('If each column is a place, set columns_are = "places".')
    return sheet.lacks("column of cases that we recognise", " ".join(advice))


def parts_of(sheet: Sheet, total: Cells, options: ReadingOptions) -> list[str]:
    """The other columns of counts, if this one is their sum in most rows."""
    titles, whole = other_figures(sheet, options, "").counts, sheet.whole()
    titles = [title for title, _ in whole.columns if title in titles and title != total.title]
    with suppress(InputError):
        parts = [
            read_numbers(whole.cells(*column), options) for column in whole.columns if column[0] in titles
        ]
        if len(parts) > 1 and np.mean(np.nansum(parts, axis=0) == read_numbers(total, options)) > 0.5:
            return titles
    return []


def _repeats_days(sheet: Sheet, options: ReadingOptions) -> bool:
    named = [title for title in (options.date_column, options.year_column, options.place_column) if title]
    is_key = any_of([*named, *headers.CALENDARS, *headers.YEARS, *headers.SEASONS, *headers.ALL_PLACES])
    keys = [text for title, text in sheet.columns if is_key(title)]
    return bool(keys) and len(combinations(keys)[0]) < sheet.height


def _has_fraction(figure: str) -> bool:
    """Three digits after a mark may be thousands."""
    return bool(re.search(r"[.,](?!0*$|\d{3}$)\d+$|%$|^0?[.,]\d", figure))


def _are_labels(figures: list[str], height: int) -> bool:
    """Years, identifiers, or the numbers of the rows."""
    if not all(map(str.isdecimal, figures)):
        return False
    if min(map(len, figures)) > _MOST_DIGITS or (are_years(figures) and len(figures) < height / 2):
        return True
    is_serial = all(int(after) == int(before) + 1 for before, after in pairwise(figures))
    return is_serial and height >= 5 and len(figures) >= min(height, 100)


def _promise(title: str, subject: str) -> tuple[bool, ...]:
    """Whether it may be of cases at all, and then what speaks for it, the strongest first."""
    words, is_rate = words_of(title), names_a_rate(title)
    if _OF_OTHER_THINGS.search(re.sub("visits|patients|test", "", words) if is_rate else words):
        return False, False, False, False
    names_subject = any(
        re.search(rf"\b{word}|{word}\b|conf{word}", words)
        for word in re.findall(r"[a-z]{3,}", words_of(subject))
    )
    return True, names_subject, bool(_OF_CASES.search(words)), is_rate


def _foremost(ranked: Sequence[str], promise: Mapping[str, tuple[bool, ...]]) -> str | None:
    best = [title for title in ranked if promise[title] == promise[ranked[0]] and any(promise[title][1:])]
    return best[0] if len(best) == 1 else None
