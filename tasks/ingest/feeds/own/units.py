"""What an analyst's table counts: cases, detections, admissions or a rate."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from models.common import Floats
from tasks.ingest.feeds.own import headers
from tasks.ingest.reading._profile import Profile
from tasks.ingest.reading._questions import Question
from tasks.ingest.reading.numbers import first_fraction, names_a_rate
from tasks.ingest.reading.picking import setting
from tasks.ingest.reading.sheet import Cells, Sheet, any_of, plain, quoted
from tasks.options.reading import ReadingOptions

_SAYS = {
    "cases": re.compile("case"),
    "detections": re.compile(r"detect"),
    "admissions": re.compile(r"admi[st]|hospitali[sz]|\bhosp\b"),
}
_PERCENT = re.compile(r"%|per ?cent|prozent|pour ?cent|porcent|positivity|\b(pct|prct|perc)\b|per 100$")
_PROPORTION = re.compile(r"\b(prop|proportion|share|fraction|anteil)\b")
_RELATIVE = re.compile(r"baseline|change|increase|relative")
_FEW_FRACTIONS = 0.2
_is_neutral = any_of(headers.NEUTRAL)


def says_rate(sheet: Sheet, cells: Cells, options: ReadingOptions) -> bool:
    """Whether a column that was taken for cases holds rates."""
    if options.unit:
        return options.unit == "rate"
    return _is_neutral(cells.title) and any(map(names_a_rate, _indicators(sheet, options)))


def unit_of(sheet: Sheet, columns: Mapping[str, Cells], options: ReadingOptions) -> str:
    if "rate" in columns or options.unit:
        return "rate" if "rate" in columns else str(options.unit)
    if not any(name.endswith("cases") for name in columns):
        return "deaths"
    title = next(cells.title for name, cells in columns.items() if name.endswith("cases"))
    labels = [title, *_indicators(sheet, options), sheet.name] if _is_neutral(title) else [title]
    said = [unit for label in labels for unit, words in _SAYS.items() if words.search(plain(label))]
    if not said and _is_neutral(title):
        sheet.notes.append(
            f"{sheet.name}: {quoted(title)} is read as cases. If it counts detections or admissions, or is a "
            "rate, say so with unit."
        )
    return said[0] if said else "cases"


def rate_ceiling(sheet: Sheet, cells: Cells, rates: Floats, options: ReadingOptions) -> float | None:
    """100 for a percentage and 1 for a proportion. A percentage of a baseline, which passes 100, has none."""
    largest = np.nanmax(rates)
    if options.rate_ceiling:
        if largest > options.rate_ceiling:
            raise cells.error(int(np.nanargmax(rates)), f"is above rate_ceiling, {options.rate_ceiling:g}.")
        return options.rate_ceiling
    labels = [cells.title, *(_indicators(sheet, options) if _is_neutral(cells.title) else [])]
    words = re.sub(r"[_.]", " ", plain(" ".join(labels)))
    if _RELATIVE.search(words) or largest > 100:
        return None
    if _PERCENT.search(words) or any(text.endswith("%") for text in cells.texts()):
        return 100
    return (1 if largest <= 1 else 100) if _PROPORTION.search(words) else None


def check_whole(
    sheet: Sheet, columns: Mapping[str, Cells], values: Mapping[str, Floats], options: ReadingOptions
) -> None:
    """`round_counts` is for averages and estimates. It never turns a rate into a count."""
    for name, cells in columns.items():
        title, column = cells.title, values[name]
        if name == "rate" or (options.round_counts and not names_a_rate(title)):
            continue
        if (row := first_fraction(column)) is None:
            continue
        raise _on_fractions(sheet, name, title, row, column, options)


def _on_fractions(
    sheet: Sheet, name: str, title: str, row: int, column: Floats, options: ReadingOptions
) -> Question:
    """A rate has a fraction in most rows, and a count that was shared out or estimated in few."""
    as_rate = {"unit": "rate"} if options.columns_are else {"rate_column": title}
    is_named = bool(getattr(options, f"{name}_column", None) or options.unit)
    ways: list[tuple[str, dict[str, Any]]] = []
    if name.endswith("cases"):
        ways.append(("a rate or a percentage", as_rate | ({"unit": "rate"} if options.unit else {})))
    if not names_a_rate(title):
        are_few = np.mean(column[~np.isnan(column)] % 1 > 0) < _FEW_FRACTIONS or name.startswith("total")
        ways.insert(0 if are_few else len(ways), ("a count", {"round_counts": True}))
        is_open = is_named and not are_few and len(ways) > 1
    else:
        is_open = False
    steps = [
        f"If it is {what}, set {' and '.join(setting(*each) for each in way.items())}." for what, way in ways
    ]
    text = str(sheet.need(title).error(row, " ".join(["is not a whole number.", *steps])))
    way = ways[0][1] if ways else {}
    return Question(text, trial=way) if is_open else Question(text, way)


def _indicators(sheet: Sheet, options: ReadingOptions) -> list[str]:
    """What the rows say that a column such as "value" holds."""
    said = [value for values in options.where.values() for value in values]
    table = Profile(sheet)
    for indicator in (table.find(*headers.INDICATORS), table.find("unit", "units")):
        if indicator and indicator.size == 1:
            said += indicator.labels
    return said
