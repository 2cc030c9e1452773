"""The key of a table: the fewest columns that, with the period, tell its rows apart."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from tasks.ingest.feeds.breakdown import is_personal
from tasks.ingest.feeds.own._layout.settings import period_titles
from tasks.ingest.reading import _hints as hints
from tasks.ingest.reading._profile import Column, Profile
from tasks.ingest.reading.columns import Codes, numbered
from tasks.ingest.reading.sheet import Indices
from tasks.options.reading import ReadingOptions

_MOST_ROWS = 500_000
# A label comes back in other periods, and an identifier or a remark does not.
_LEAST_PERIODS_A_LABEL = 1.5
# A column of bare numbers is a code if the series that it makes are this full, or if it settles nearly all.
_FULL, _NEARLY_ALL = 0.3, 0.99
_ENOUGH_PERIODS = 3
_RARE = 0.02


@dataclass(frozen=True)
class Rows:
    """Some whole periods of a table. Rows of equal `value` are copies, and need not be told apart."""

    index: Indices
    period: Codes
    value: Codes | None

    @cached_property
    def periods(self) -> int:
        return _count(self.period)

    def series(self, key: Sequence[Column]) -> Codes:
        return _joined(np.zeros(len(self.index), np.int32), *(column.codes[self.index] for column in key))

    def size(self, *key: Column) -> int:
        """How many series these columns make."""
        return _count(self.series(key))

    def clashes(self, key: Sequence[Column]) -> int:
        """How many rows these columns and the period leave with a twin."""
        cell = _joined(self.period, self.series(key))
        return (len(cell) if self.value is None else _count(_joined(cell, self.value))) - _count(cell)

    def are_slips(self, clashes: int) -> bool:
        return clashes <= _RARE * len(self.index)

    def length(self, *key: Column) -> float:
        """For how many periods such a series runs on average."""
        series = self.series(key)
        return _count(_joined(self.period, series)) / max(_count(series), 1)

    def is_label(self, column: Column) -> bool:
        if column.size < 2 or column.has_fractions or is_personal(column.title):
            return False
        if column.figures and hints.MEASURE(column.title) and not _says_code(column):
            return False
        return self.periods == 1 or self.length(column) >= _LEAST_PERIODS_A_LABEL

    def lies_in(self, finer: Column, larger: Column) -> bool:
        """As counties lie in states, though some share a name. Ages and places are crossed."""
        pairs, size = self.size(finer, larger), self.size(finer)
        return size >= self.size(larger) and (pairs <= 1.2 * size or 3 * pairs <= size * self.size(larger))


def rows_of(table: Profile, options: ReadingOptions, figures: str | None = None) -> Rows:
    """Those that have a value under the header `figures`, or else all."""
    period = _joined(*(column.codes for column in filter(None, map(table.find, period_titles(options)))))
    value = table.find(figures)
    is_kept = period % (len(period) // _MOST_ROWS + 1) == 0
    index = np.flatnonzero(is_kept & value.is_filled if value else is_kept)
    return Rows(index, _joined(period[index]), value.codes[index] if value else None)


def find_key(rows: Rows, columns: Sequence[Column], given: Sequence[Column] = ()) -> list[Column]:
    """Those of `columns` that are needed beside `given`. Words go before codes, and names before letters."""
    labels = [column for column in columns if column not in given and rows.is_label(column)]
    bare = [column for column in labels if column.figures and not _says_code(column)]
    key, left = list(given), rows.clashes(given)
    for pool in ([column for column in labels if column not in bare], bare):
        while left and pool:
            after = {column: rows.clashes([*key, column]) for column in pool}
            pool = [each for each in pool if after[each] < left]
            fitting = [
                each for each in pool if each not in bare or _is_code(rows, [*key, each], left, after[each])
            ]
            if not fitting:
                break
            best = min(fitting, key=lambda each: (after[each], rows.size(each), -_letters(each)))
            key, left = [*key, best], after[best]
    for column in key[len(given) :]:
        if rows.clashes(others := [each for each in key if each is not column]) == left:
            key = others
    return key[len(given) :]


def _says_code(column: Column) -> bool:
    return any(hint(column.title) for hint in (hints.IDENTIFIER, hints.PLACE, hints.GROUP, hints.KIND))


def _is_code(rows: Rows, key: Sequence[Column], before: int, after: int) -> bool:
    """Small counts repeat too, and tell a few rows apart by chance."""
    length = rows.length(*key)
    is_full = length >= _FULL * rows.periods and after <= 0.75 * before
    settles = after <= (1 - _NEARLY_ALL) * before
    return not rows.are_slips(before) and length >= _ENOUGH_PERIODS and (is_full or settles)


def _letters(column: Column) -> float:
    return float(np.mean([sum(map(str.isalpha, text)) for text in column.sample]))


def _joined(first: np.ndarray, *others: np.ndarray) -> Codes:
    codes = first if others else numbered(pa.array(first))[1]
    for other in others:
        codes = numbered(pa.array(codes.astype(np.int64) << 32 | other))[1]
    return codes


def _count(codes: Codes) -> int:
    return int(codes.max(initial=-1)) + 1
