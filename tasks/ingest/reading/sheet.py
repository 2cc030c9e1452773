"""A table of text cells, whatever file it came from."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from warehouse.errors import InputError

Indices = NDArray[np.int64]
# Says of a header whether its column is needed. Only those columns are loaded.
Wanted = Callable[[str], bool]

HEADER_SEARCH_ROWS = 100
_HEADER_SEARCH_CELLS = 64
_LONGEST_TITLE = 200
_NUMBER = re.compile(r"-?\d*[.,]?\d+")


def plain(text: str) -> str:
    """Lower case without accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold())
    return unicodedata.normalize("NFC", "".join(c for c in letters if not "\u0300" <= c <= "\u036f"))


def fold(text: str) -> str:
    """What is left of a name without case, accents, spaces and punctuation."""
    return "".join(filter(str.isalnum, plain(text)))


def any_of(names: Iterable[str]) -> Wanted:
    folded = {fold(name) for name in names}
    return lambda title: fold(title) in folded


def quoted(text: str) -> str:
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listed(names: Sequence[str], most: int = 8) -> str:
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(map(quoted, names[:most])) + more


def find_header(rows: Sequence[Sequence[str]], wanted: Wanted) -> tuple[tuple[int, int], int]:
    """How well the likeliest header among these rows fits, and its index."""
    fits = []
    for row in rows:
        cells = [cell.strip() for cell in row[:_HEADER_SEARCH_CELLS]]
        words = [cell for cell in cells if 0 < len(cell) < _LONGEST_TITLE and not _NUMBER.fullmatch(cell)]
        fits.append((sum(map(wanted, words)), sum(map(bool, cells))))
    if not fits:
        return (0, 0), 0
    # With no known header anywhere, the first of the widest rows is the one to show in a message.
    measure = 0 if any(known for known, _ in fits) else 1
    best = max(range(len(fits)), key=lambda index: fits[index][measure])
    return fits[best], best


@dataclass(frozen=True)
class Cells:
    """One column: trimmed text, "" for an empty cell. `locate` names the file and place of an index."""

    title: str
    text: pa.Array
    locate: Callable[[int], str]

    def error(self, index: int, cause: str) -> InputError:
        return InputError(f"{self.locate(index)}: {quoted(self.text[index].as_py())} {cause}")

    def distinct(self) -> tuple[list[str], Indices]:
        """The different texts in order of appearance, and each cell's index among them."""
        encoded = self.text.dictionary_encode()
        return encoded.dictionary.to_pylist(), encoded.indices.to_numpy().astype(np.int64)

    def first(self, text: str) -> int:
        return int(self.text.index(text).as_py())


@dataclass(frozen=True)
class Sheet:
    """`line` names a row as the user would look for it, such as "line 7"."""

    name: str
    header: Sequence[str]
    columns: Sequence[tuple[str, pa.Array]]
    line: Callable[[int], str]
    notes: list[str] = field(default_factory=list)
    # True for text without a final line end, whose last cell may have been cut short.
    open_ended: bool = False

    def cells(self, title: str, text: pa.Array) -> Cells:
        return Cells(title, text, lambda row: f"{self.name}, {self.line(row)}, column {quoted(title)}")

    def find(self, *names: str) -> Cells | None:
        """The column with the first of these headers that the file has."""
        titles = [fold(title) for title, _ in self.columns]
        for name in map(fold, names):
            found = [column for column, title in zip(self.columns, titles, strict=True) if title == name]
            if any(not text.equals(found[0][1]) for _, text in found[1:]):
                raise InputError(f"{self.name}: two different columns are headed {quoted(found[0][0])}.")
            if found:
                return self.cells(*found[0])
        return None

    def need(self, *names: str, advice: str = "") -> Cells:
        if found := self.find(*names):
            return found
        raise self.lacks(f"column {' or '.join(map(quoted, names))}", advice)

    def lacks(self, what: str, advice: str = "") -> InputError:
        titles = listed([title for title in self.header if title], 12)
        return InputError(f"{self.name} has no {what}. Its columns are {titles}. {advice}".strip())

    def keep(self, mask: NDArray[np.bool_]) -> "Sheet":
        if mask.all():
            return self
        rows = np.flatnonzero(mask)
        return replace(
            self,
            columns=[(title, text.take(rows)) for title, text in self.columns],
            line=lambda row: self.line(int(rows[row])),
            open_ended=self.open_ended and bool(mask[-1]),
        )
