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
from tasks.ingest.reading._hints import CONCENTRATION
from tasks.ingest.reading._questions import Question
from tasks.ingest.reading._written import MISSING
from tasks.ingest.reading.picking import setting
from tasks.ingest.reading.sheet import Cells, listed, plain, quoted
from tasks.options.reading import ReadingOptions
from warehouse.errors import InputError

_LARGEST = 1e12
# A town's load of gene copies in a day comes to 1e16.
_LARGEST_RATE = 1e20
_MOST_WORDS = 12
_SAMPLE_TEXTS = 2000
_RATE = re.compile(
    r"%|(?<!mode)(?<!sepa)(?<!emi)(?<!governo)rates?\b|"
    r"\b(per|pro|por|pour|je) ?(1|cent|million|thousand|capita)|100 ?k|"
    r"percent|prozent|positivity|in[cz]iden(ce|z|cia|za|tie)|\b(pct|prct|prop|proportion|share|taux|tasa|taxa)\b"
)
# Counts that are withheld for being small, and a spreadsheet's errors.
_NO_FIGURE = re.compile(r"(?i)#.*|-[19]+|(<=?|≤|less than|fewer than|under|\d ?(-|–|to)) ?\d+([.,]\d+)?")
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
    """Whether a header, or a value such as "ILIconsultationrate", says rate, percentage or concentration."""
    return bool(_RATE.search(re.sub(r"[_.]", " ", plain(title)))) or CONCENTRATION(title)


def read_counts(cells: Cells, options: ReadingOptions) -> Floats:
    """Whole numbers, NaN where the cell is empty."""
    numbers = read_numbers(cells, options)
    if not options.round_counts and (row := first_fraction(numbers)) is not None:
        cause = "is not a whole number, so it may be a rate or an average. "
        cause += "If it is a count, set round_counts = true."
        raise Question(str(cells.error(row, cause)), trial={"round_counts": True})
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
    if (impossible := np.flatnonzero((rates < 0) | (rates > _LARGEST_RATE))).size:
        raise _unknown(once, once.text.take(impossible).to_pylist(), "cannot be a rate", options)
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
    texts = [text for text in cells.once()[0].text[:_SAMPLE_TEXTS].to_pylist() if text.lower() not in MISSING]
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
    missing = pa.array([*MISSING, *(value.strip().lower() for value in options.missing_values)])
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
        raise _unknown(cells, words, "is not a number", options)
    mark = options.decimal_mark or _decimal_mark(cells, marks, simple, are_rates)
    for text in texts:
        if mark not in marks[text]:
            raise cells.error(
                cells.first(text), f"does not fit the column's decimal mark {quoted(mark)} (decimal_mark)."
            )
    if any("." in text or "," in text for text in texts):
        cells.account.settle(decimal_mark=mark)
    return [float(re.sub(rf"[^-+\deE{mark}]", "", tidy[text]).replace(",", ".")) for text in texts]


def _unknown(cells: Cells, texts: list[str], cause: str, options: ReadingOptions) -> InputError:
    """A figure with a slip or a footnote in it is still a figure, and leaving it out would lose it."""
    settings = {"missing_values": [*options.missing_values, *texts]}
    slips = [text for text in texts if re.search(r"\d", text) and not _NO_FIGURE.fullmatch(text)]
    if slips or len(texts) > _MOST_WORDS or max(map(len, texts)) > 60:
        first, *others = slips or texts
        alike = f" Nor is {listed(others, 3)}." if slips and others else ""
        advice = (
            "Write it as a plain number. Only if it stands for an unknown count, list it in missing_values."
        )
        return Question(str(cells.error(cells.first(first), f"{cause}.{alike} {advice}")), trial=settings)
    advice = (
        f"If it stands for an unknown count, set {setting('missing_values', settings['missing_values'])}."
    )
    return Question(str(cells.error(cells.first(texts[0]), f"{cause}. {advice}")), settings)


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
        cause = 'may hold a decimal mark or a mark of thousands. Set decimal_mark = "." or ",".'
        raise Question(str(cells.error(cells.first(doubtful[0]), cause)), trial={"decimal_mark": "."})
    return "," if used == {"."} else "."
