"""What the values of a table's columns look like, whatever their headers."""

import re
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from tasks.ingest.reading._numbered import WEEKS_A_YEAR, numbered_period, season_and_week, season_year
from tasks.ingest.reading._written import MISSING, dates_in, has_digit, month_ends, numbers_in
from tasks.ingest.reading.columns import Codes, numbered
from tasks.ingest.reading.numbers import figures_in
from tasks.ingest.reading.sheet import Cells, Sheet, fold

_SAMPLE = 400
# A bare number is a period only if nearly all of its column's are, and in these years.
_NEARLY_ALL = 0.95
_YEARS = range(1900, 2100)


# `numbered` are weeks or months, each with its year.
Periods = Literal["dates", "numbered", "seasons' weeks"]


class Column:
    """`codes` gives each row's index among the different texts. A sample of those tells what they are."""

    def __init__(self, cells: Cells) -> None:
        self.cells, self.title = cells, cells.title

    @cached_property
    def _numbered(self) -> tuple[pa.Array, Codes]:
        return numbered(self.cells.text)

    @property
    def codes(self) -> Codes:
        return self._numbered[1]

    @property
    def size(self) -> int:
        """How many different texts it has."""
        return len(self._numbered[0])

    @cached_property
    def labels(self) -> list[str]:
        labels: list[str] = self._numbered[0].to_pylist()
        return labels

    @cached_property
    def is_filled(self) -> NDArray[np.bool_]:
        """By row."""
        is_empty = pc.is_in(pc.utf8_lower(self._numbered[0]), pa.array(MISSING))
        return ~is_empty.to_numpy(zero_copy_only=False)[self.codes]

    @cached_property
    def _picks(self) -> NDArray[np.intp]:
        """The first ones, whose order tells of a series, and some from all over."""
        spread = np.linspace(0, self.size - 1, min(self.size, _SAMPLE // 2)).astype(np.intp)
        return np.union1d(np.arange(min(self.size, _SAMPLE // 2)), spread)

    @cached_property
    def sample(self) -> list[str]:
        """Without the empty text."""
        return list(filter(None, self._numbered[0].take(self._picks).to_pylist()))

    @cached_property
    def with_digits(self) -> list[str]:
        return list(filter(has_digit, self.sample))

    @cached_property
    def figures(self) -> list[str]:
        return figures_in(replace(self.cells, text=self._numbered[0]))

    @cached_property
    def is_bare(self) -> bool:
        """Whether its digits are plain numbers, with no word or separator."""
        return all(re.fullmatch(r"\d+(\.\d+)?", text) for text in self.with_digits)

    @cached_property
    def has_fractions(self) -> bool:
        """Three digits after a mark may be thousands."""
        return any(re.search(r"[.,](?!0*$|\d{3}$)\d+$|%$|^0?[.,]\d*[1-9]", each) for each in self.figures)

    @cached_property
    def periods(self) -> Periods | None:
        if not self.with_digits or self.has_fractions or self.years or (self.figures and not self.is_bare):
            return None
        return _periods_in(tuple(self.with_digits), self.is_bare)

    @cached_property
    def years(self) -> bool:
        """Or seasons."""
        found = [
            bool(re.fullmatch(r"\D{0,6}(19|20)\d\d([.,]0)?\D?", each) or season_year(each))
            for each in self.with_digits
        ]
        return bool(found) and sum(found) >= _NEARLY_ALL * len(found)

    @cached_property
    def ordinals(self) -> NDArray[np.int64] | None:
        """By text, the number of a week, month or day that lacks its year; 0 for a text that is none."""
        if self.size > 4 * WEEKS_A_YEAR or self.has_fractions:
            return None
        numbers = np.array(numbers_in(self.labels), np.int64)
        fits = (numbers > 0) & (numbers <= WEEKS_A_YEAR)
        others = sum(has_digit(text) and not fit for text, fit in zip(self.labels, fits, strict=True))
        most_fit = 2 * fits[self.codes].sum() > len(self.codes)
        return numbers * fits if most_fit and others <= 0.1 * fits.sum() else None


class Profile:
    """A table's columns. Those that were not wanted are loaded only once all are asked for."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self._known: dict[str, Column] = {}

    @cached_property
    def whole(self) -> Sheet:
        return self.sheet.whole().on_trial()

    @cached_property
    def columns(self) -> list[Column]:
        return [self.of(self.whole.cells(*column)) for column in self.whole.columns]

    def of(self, cells: Cells) -> Column:
        column = self._known.get(cells.title)
        return column or self._known.setdefault(cells.title, Column(cells))

    def find(self, *titles: str | None) -> Column | None:
        names = list(filter(None, titles))
        if not {fold(name) for name in names} & {fold(title) for title in self.sheet.header}:
            return None
        cells = self.sheet.find(*names) or self.whole.find(*names)
        return self.of(cells) if cells else None


@lru_cache(maxsize=64)
def _periods_in(texts: tuple[str, ...], are_bare: bool) -> Periods | None:
    enough = len(texts) * (_NEARLY_ALL if are_bare else 0.51)
    if sum(any(day.year in _YEARS for day in each.values()) for each in dates_in(texts)) >= enough:
        return "dates"
    if sum(map(bool, map(season_and_week, texts))) >= enough:
        return "seasons' weeks"
    # Five digits are more likely a code than a year and a week.
    numbered = filter(
        None, (numbered_period(text) for text in texts if not re.fullmatch(r"\D*\d{5}\D*", text))
    )
    if sum(each.year in _YEARS and 0 < each.number <= WEEKS_A_YEAR for each in numbered) >= enough:
        return "numbered"
    return "numbered" if not are_bare and sum(map(bool, month_ends(texts))) >= enough else None
