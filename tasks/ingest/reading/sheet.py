"""A table of text cells, whatever file it came from."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from tasks._wording import first_few
from tasks.ingest.reading.account import Account
from tasks.ingest.reading.columns import Codes, as_text, numbered
from warehouse.errors import InputError

Indices = NDArray[np.int64]
# Says of a header whether its column is needed. Only those columns are loaded.
Wanted = Callable[[str], bool]

HEADER_SEARCH_ROWS = 100
_HEADER_SEARCH_CELLS = 64
_LONGEST_TITLE = 200
_NEARLY_FULL = 0.65
_NUMBER = re.compile(r"-?\d*[.,]?\d+")


def plain(text: str) -> str:
    """Lower case without accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold())
    return unicodedata.normalize("NFC", "".join(c for c in letters if not "\u0300" <= c <= "\u036f"))


def fold(text: str) -> str:
    """What is left of a name without case, accents, spaces and punctuation. Vowel signs stay."""
    return "".join(filter(str.isalnum if text.isascii() else _is_written, plain(text)))


def exact(text: str) -> str:
    """The words of a name without case, and with every accent."""
    letters = unicodedata.normalize("NFKC", text.casefold())
    return " ".join("".join(c if _is_written(c) else " " for c in letters).split())


def _is_written(character: str) -> bool:
    return character.isalnum() or unicodedata.category(character) in ("Mn", "Mc")


def cell_text(value: Any) -> str:
    """A typed value as text that can be read in only one way."""
    if isinstance(value, float):
        # A fourth decimal, because three would look like a mark of thousands.
        return str(int(value)) if value.is_integer() else re.sub(r"\.\d{3}$", r"\g<0>0", repr(value))
    return "" if value is None else str(value).strip()


def any_of(names: Iterable[str]) -> Wanted:
    folded = {fold(name) for name in names}
    return lambda title: fold(title) in folded


def quoted(text: str) -> str:
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listed(names: Sequence[str], most: int = 8) -> str:
    return first_few(map(quoted, names), most)


def with_values(candidates: Mapping[str, Sequence[str]], most: int = 8) -> str:
    """Names to choose from, each with its first few values."""
    shown = [
        f"{quoted(name)} ({', '.join(each[:20] for each in values[:3])})"
        for name, values in candidates.items()
    ]
    return first_few(shown, most)


def find_header(rows: Sequence[Sequence[str]], wanted: Wanted) -> tuple[tuple[int, int], int]:
    """How well the likeliest header among these rows fits, and its index."""
    fits = []
    grid = [[cell.strip() for cell in row[:_HEADER_SEARCH_CELLS]] for row in rows]
    times = Counter(cell for cells in set(map(tuple, grid)) for cell in enumerate(cells))
    is_wide = 2 * sum(len(cells) > 1 for cells in grid) > len(grid) and any(
        sum(map(bool, cells)) > 1 for cells in grid
    )
    # With no known header, it is the first row that is nearly full. An index has none.
    full = _NEARLY_FULL * max((sum(map(bool, cells)) for cells in grid), default=0)
    is_below_words = False
    for cells in grid:
        words = [cell for cell in cells if 0 < len(cell) < _LONGEST_TITLE and not _NUMBER.fullmatch(cell)]
        if has_numbers := any(map(_NUMBER.fullmatch, cells)):
            # Beside numbers, a word such as "cases" that runs down its column is a value.
            words = [cell for index, cell in enumerate(cells) if cell in words and times[index, cell] == 1]
        filled = sum(map(bool, cells)) + (len(cells) == 2 and cells[0] == "" != cells[1])
        is_title = filled == 1 and is_wide
        has_few_words = 2 * sum(not re.search(r"\d", word) for word in words) < filled
        # Humanitarian data has a row of hashtags under its header.
        is_body = is_below_words and (has_few_words if has_numbers else all(word[0] == "#" for word in words))
        fits.append((0 if is_title or is_body else sum(map(wanted, words)), filled))
        is_below_words |= filled >= full and filled > 1 and not has_numbers
    if not fits:
        return (0, 0), 0
    if any(known for known, _ in fits):
        best = max(range(len(fits)), key=lambda index: fits[index][0])
    else:
        best = next(
            index for index, (_, filled) in enumerate(fits) if filled >= full and (filled > 1 or not is_wide)
        )
    return fits[best], best


@dataclass(frozen=True)
class Cells:
    """One column of trimmed text, plain or compact. `locate` names the file and place of an index."""

    title: str
    text: pa.Array
    locate: Callable[[int], str]
    account: Account = field(default_factory=Account, compare=False, repr=False)

    def error(self, index: int, cause: str) -> InputError:
        return InputError(f"{self.locate(index)}: {quoted(self.text[index].as_py())} {cause}")

    def distinct(self) -> tuple[list[str], Indices]:
        """The different texts in order of appearance, and each cell's index among them."""
        texts, indices = numbered(self.text)
        return texts.to_pylist(), indices.astype(np.int64)

    def once(self) -> tuple["Cells", Codes]:
        """As `distinct`, with the texts as a column of plain text that locates each one's first cell."""
        texts, indices = numbered(self.text)
        once = replace(self, text=texts, locate=lambda index: self.locate(int((indices == index).argmax())))
        return once, indices

    def taken_for(self, role: str) -> "Cells":
        self.account.columns[role] = self.title
        return self

    def texts(self) -> list[str]:
        texts: list[str] = numbered(self.text)[0].to_pylist()
        return texts

    def first(self, text: str) -> int:
        texts, indices = numbered(self.text)
        return int((indices == texts.index(text).as_py()).argmax())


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
    # Reads the same rows again, with the columns that were not wanted.
    reload: Callable[[], "Sheet"] | None = None
    account: Account = field(default_factory=Account, compare=False, repr=False)

    @property
    def height(self) -> int:
        return len(self.columns[0][1]) if self.columns else 0

    def whole(self) -> "Sheet":
        return replace(self.reload(), notes=self.notes) if self.reload else self

    def on_trial(self) -> "Sheet":
        """The same rows, for a reading that leaves no trace in the notes or the account."""
        return replace(self, notes=[], account=Account())

    def cells(self, title: str, text: pa.Array) -> Cells:
        return Cells(
            title, text, lambda row: f"{self.name}, {self.line(row)}, column {quoted(title)}", self.account
        )

    def find(self, *names: str) -> Cells | None:
        """The column with the first of these headers that the file has."""
        titles = [fold(title) for title, _ in self.columns]
        for name in names:
            folded = fold(name)
            found = [column for column, title in zip(self.columns, titles, strict=True) if title == folded]
            # "cases %" is not "cases", though it folds to it.
            found = [column for column in found if ("%" in column[0]) == ("%" in name)]
            found = [column for column in found if column[0] == name] or found
            if any(not as_text(text).equals(as_text(found[0][1])) for _, text in found[1:]):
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

    def keep(self, mask: NDArray[np.bool_], others: str = "") -> "Sheet":
        """`others` says why the other rows are left out, if that is for good."""
        if mask.all():
            return self
        if others:
            self.account.leave_out(len(mask) - np.count_nonzero(mask), others)
        line, reload, kept = self.line, self.reload, pa.array(mask)
        return replace(
            self,
            columns=[(title, text.filter(kept)) for title, text in self.columns],
            line=lambda row: line(int(np.flatnonzero(mask)[row])),
            open_ended=self.open_ended and bool(mask[-1]),
            reload=(lambda: reload().keep(mask)) if reload else None,
        )
