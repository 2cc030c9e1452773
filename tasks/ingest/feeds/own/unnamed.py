"""A table with no usual header of cases: which of its other columns may be meant."""

import re
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from tasks.ingest.feeds.own import headers
from tasks.ingest.reading.numbers import figures_in, names_a_rate, read_numbers
from tasks.ingest.reading.picking import setting
from tasks.ingest.reading.sheet import Cells, Sheet, any_of, listed, plain
from tasks.options.reading import ReadingOptions
from warehouse.errors import InputError

_NO_COUNT = re.compile(r"\b(id|code|fips|zip|postcode|lat|long?|latitude|longitude|year|index|no|nr|age)\b$")
_DENOMINATOR = re.compile(r"patients|providers|test|specimens|visits|pop|beds|\bage\b|death")
_OF_CASES = re.compile(
    r"case|fall|count|conf|pos|adm|hosp|ili|\bs?ari|flu|rsv|covid|dengue|measles|mpox|cholera"
)
_CUMULATIVE = re.compile(r"cum|kumul|to date")


@dataclass(frozen=True)
class Figures:
    """The headers of the columns of whole numbers, the likeliest first, and of those of rates."""

    counts: list[str]
    rates: list[str]


def other_figures(sheet: Sheet, options: ReadingOptions, subject: str) -> Figures:
    mapped = headers.mapped_titles(options)
    is_taken = any_of([*mapped, *options.where, *headers.CALENDARS, *headers.ALL_PLACES, *headers.NO_CASES])
    counts, rates = [], []
    whole = sheet.whole()
    for title, text in whole.columns:
        if is_taken(title) or not (figures := figures_in(whole.cells(title, text))):
            continue
        if _NO_COUNT.search(_words(title)) or _numbers_the_rows(figures, whole.height):
            continue
        if names_a_rate(title) or any(map(_has_fraction, figures)):
            rates.append((not names_a_rate(title), -len(figures), title))
        else:
            counts.append(title)
    ranked = sorted(counts, key=lambda title: _promise(_words(title), subject), reverse=True)
    return Figures(ranked, [title for *_, title in sorted(rates)])


def no_cases(sheet: Sheet, figures: Figures, options: ReadingOptions) -> InputError:
    """The refusal, with the likeliest setting first."""
    advice = ["Name it with new_cases_column, total_cases_column or rate_column."]
    if figures.counts and not (figures.rates and _DENOMINATOR.search(_words(figures.counts[0]))):
        kind = "total" if _CUMULATIVE.search(_words(figures.counts[0])) else "new"
        other = "running totals, total" if kind == "new" else "new counts, new"
        advice = [
            f"Whole numbers stand under {listed(figures.counts)}. Set "
            f"{setting(f'{kind}_cases_column', figures.counts[0])} or the one that you mean "
            f"(for {other}_cases_column)."
        ]
        if figures.rates:
            advice.append(
                f"A count serves better than the rates under {listed(figures.rates)} (rate_column)."
            )
    elif figures.rates:
        advice = [
            f"Rates stand under {listed(figures.rates)}.",
            f"Set {setting('rate_column', figures.rates[0])} or the one that you mean.",
        ]
    has_places = options.place_column or sheet.find(*headers.ALL_PLACES)
    if len(figures.counts) > 1 and not has_places and not _OF_CASES.search(_words(figures.counts[0])):
        advice.insert(0, 'If each column is a place, set columns_are = "places".')
    if not figures.rates and not any(_OF_CASES.search(_words(title)) for title in figures.counts):
        advice.insert(
            len(advice) if figures.counts else 0, 'If each row is one case, set rows_are = "cases".'
        )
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


def _words(title: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", plain(title)))


def _has_fraction(figure: str) -> bool:
    """Three digits after a mark may be thousands."""
    return bool(re.search(r"[.,](?!0*$|\d{3}$)\d+$|%$", figure))


def _numbers_the_rows(figures: list[str], height: int) -> bool:
    if len(figures) < min(height, 100) or height < 5 or not all(map(str.isdecimal, figures)):
        return False
    return all(int(after) == int(before) + 1 for before, after in pairwise(figures))


def _promise(words: str, subject: str) -> tuple[bool, ...]:
    names_subject = any(word in words for word in re.findall(r"[a-z]{3,}", plain(subject)))
    return not _DENOMINATOR.search(words), names_subject, bool(_OF_CASES.search(words)), "total" in words
