"""Numbers with any usual decimal and thousands marks."""

import re
from collections.abc import Iterable
from dataclasses import replace
from unicodedata import normalize

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from models.common import Floats
from tasks.ingest.reading.picking import setting
from tasks.ingest.reading.sheet import Cells, plain, quoted
from tasks.options.reading import ReadingOptions

_MISSING = ("", "na", "n/a", "#n/a", "n.a.", "<na>", "nan", "null", "none", "\\n", "-", "–", "—", ".", "..")
_LARGEST = 1e12
_SAMPLE_TEXTS = 2000
_RATE = re.compile(
    r"%|(?<!mode)(?<!sepa)(?<!emi)(?<!governo)rates?\b|"
    r"\b(per|pro|por|pour|je) ?(1|cent|million|thousand|capita)|100 ?k|"
    r"percent|prozent|positivity|in[cz]iden(ce|z|cia|za|tie)|\b(pct|prct|prop|proportion|share|taux|tasa|taxa)\b"
)
# Counts that are withheld for being small, and a spreadsheet's errors.
_NO_FIGURE = re.compile(r"(?i)#.*|(<=?|≤|less than|fewer than|under|\d ?(-|–|to)) ?\d+([.,]\d+)?")
_PLAIN = r"^-?[0-9]+(\.0)?$"


def _number_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    mark = f"[{thousands} '’]"
    grouped = rf"[1-9]\d{{0,2}}(?:{mark}\d{{3}})+|[1-9]\d?(?:{mark}\d\d)+{mark}\d{{3}}"
    ungrouped = rf"(?:\d+(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d\d?)?"
    return re.compile(rf"[-+]?(?:(?:{grouped})(?:[{decimal}]\d*)?|{ungrouped})")


_PATTERNS = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}


def any_count(columns: Iterable[Floats]) -> NDArray[np.bool_]:
    """The rows in which any of these columns has a number."""
    return np.logical_or.reduce([~np.isnan(column) for column in columns])


def names_a_rate(title: str) -> bool:
    """Whether a header, or a value such as "ILIconsultationrate", says rate or percentage."""
    return bool(_RATE.search(re.sub(r"[_.]", " ", plain(title))))


def read_counts(cells: Cells, options: ReadingOptions) -> Floats:
    """Whole numbers, NaN where the cell is empty."""
    numbers = read_numbers(cells, options)
    if not options.round_counts and (row := first_fraction(numbers)) is not None:
        raise cells.error(
            row,
            "is not a whole number, so it may be a rate or an average. "
            "If it is a count, set round_counts = true.",
        )
    return np.rint(numbers, out=numbers)


def first_fraction(numbers: Floats) -> int | None:
    inexact = np.flatnonzero((numbers != np.rint(numbers)) & ~np.isnan(numbers))
    fractions = inexact[np.abs(numbers[inexact] - np.rint(numbers[inexact])) > 1e-6]
    return int(fractions[0]) if len(fractions) else None


def read_rates(cells: Cells, options: ReadingOptions) -> Floats:
    """Numbers with their fractions. A percentage stays one: 2.5% is 2.5."""
    once, indices = cells.once()
    once = replace(once, text=pc.utf8_rtrim(once.text, "% \u00a0\u202f"))
    rates = _read_any(once, options, are_rates=True)
    if (impossible := (rates < 0) | (rates > _LARGEST)).any():
        raise once.error(
            int(impossible.argmax()),
            "cannot be a rate. If it stands for an unknown one, add it to missing_values.",
        )
    return rates[indices]


def read_numbers(cells: Cells, options: ReadingOptions) -> Floats:
    if pa.types.is_dictionary(cells.text.type):
        once, indices = cells.once()
        return read_numbers(once, options)[indices]
    numbers = None if options.missing_values else _read_integers(cells)
    if numbers is None:
        numbers = _read_any(cells, options)
    if (too_large := np.abs(numbers) > _LARGEST).any():
        raise cells.error(int(too_large.argmax()), "is too large for a count of people.")
    return numbers


def figures_in(cells: Cells) -> list[str]:
    """The different numbers of a column, as written; none if it is mostly words."""
    texts = [
        text for text in cells.once()[0].text[:_SAMPLE_TEXTS].to_pylist() if text.lower() not in _MISSING
    ]
    figures = [
        text for text in texts if any(form.fullmatch(_tidy(text).rstrip("% ")) for form in _PATTERNS.values())
    ]
    return figures if 2 * len(figures) > len(texts) else []


def _read_integers(cells: Cells) -> Floats | None:
    """The fast way, for a column of digits and empty cells."""
    filled = pc.if_else(pc.equal(cells.text, ""), None, cells.text)
    if not pc.all(pc.ascii_is_decimal(pc.ascii_ltrim(filled, "-")), min_count=0).as_py():
        return None
    try:
        return filled.cast(pa.int64()).to_numpy(zero_copy_only=False).astype(float)
    except pa.ArrowInvalid:
        return None


def _read_any(cells: Cells, options: ReadingOptions, are_rates: bool = False) -> Floats:
    encoded = cells.text.dictionary_encode()
    texts = encoded.dictionary
    missing = pa.array([*_MISSING, *(value.strip().lower() for value in options.missing_values)])
    known = pc.invert(pc.is_in(pc.utf8_lower(texts), missing))
    simple = pc.and_(known, pc.match_substring_regex(texts, _PLAIN))
    numbers = pc.if_else(simple, texts, "nan").cast(pa.float64()).to_numpy().copy()
    others = np.flatnonzero(pc.and_not(known, simple).to_numpy(zero_copy_only=False))
    if len(others):
        numbers[others] = _read_marked(cells, texts.take(others).to_pylist(), numbers, options, are_rates)
    return numbers[encoded.indices.to_numpy()]


def _tidy(text: str) -> str:
    """Plain digits, spaces and minus, without the marks that make a spreadsheet keep a number as text."""
    return normalize("NFKC", text).replace("−", "-").lstrip("'=").strip('"')


def _read_marked(
    cells: Cells, texts: list[str], simple: Floats, options: ReadingOptions, are_rates: bool
) -> list[float]:
    tidy = {text: _tidy(text) for text in texts}
    marks = {
        text: [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(tidy[text])] for text in texts
    }
    if words := [text for text in texts if not marks[text]]:
        raise cells.error(cells.first(words[0]), f"is not a number. {_advice_on(words[0], options)}")
    mark = options.decimal_mark or _decimal_mark(cells, marks, simple, are_rates)
    for text in texts:
        if mark not in marks[text]:
            raise cells.error(
                cells.first(text), f"does not fit the column's decimal mark {quoted(mark)} (decimal_mark)."
            )
    if any("." in text or "," in text for text in texts):
        cells.account.settle(decimal_mark=mark)
    return [float(re.sub(rf"[^-+\deE{mark}]", "", tidy[text]).replace(",", ".")) for text in texts]


def _advice_on(word: str, options: ReadingOptions) -> str:
    """A figure with a slip or a footnote in it is still a figure, and leaving it out would lose it."""
    if re.search(r"\d", word) and not _NO_FIGURE.fullmatch(word):
        return (
            "Write it as a plain number. Only if it stands for an unknown count, list it in missing_values."
        )
    unknown = setting("missing_values", [*options.missing_values, word[:60]])
    return f"If it stands for an unknown count, set {unknown}."


def _decimal_mark(cells: Cells, marks: dict[str, list[str]], simple: Floats, are_rates: bool) -> str:
    """The mark that some number proves; else the one that makes 1,234 or 1.234 a count, or a small rate."""
    if proved := next((fitting[0] for fitting in marks.values() if len(fitting) == 1), None):
        return proved
    doubtful = [text for text in marks if "." in text or "," in text]
    if not doubtful:
        return "."
    used = {mark for text in doubtful for mark in ".," if mark in text}
    padded = all(text.endswith("000") for text in doubtful) and not (np.abs(simple) > 0).any()
    ungrouped = (np.abs(simple) >= 1000).any() and used != {","}
    pointed = used == {"."} and pc.any(pc.ends_with(cells.text, ".0")).as_py()
    if are_rates and used == {"."} and not (simple >= 100).any():
        return "."
    if are_rates or len(used) > 1 or padded or ungrouped or pointed:
        raise cells.error(
            cells.first(doubtful[0]),
            'may hold a decimal mark or a mark of thousands. Set decimal_mark = "." or ",".',
        )
    return "," if used == {"."} else "."
