"""The setting `where`, which picks rows by their values."""

import json
import re
import unicodedata
from collections.abc import Mapping
from typing import Any

import numpy as np

from tasks.ingest.reading._questions import Question
from tasks.ingest.reading.sheet import Sheet, Wanted, any_of, listed, quoted
from tasks.options.reading import ReadingOptions

ANY = "*"


def with_where(wanted: Wanted, options: ReadingOptions) -> Wanted:
    is_picked_by = any_of(options.where)
    return lambda title: wanted(title) or is_picked_by(title)


def picked(sheet: Sheet, options: ReadingOptions) -> Sheet:
    """A value that no row has is refused, since a renamed category would pass for a fall in cases."""
    for title, values in options.where.items():
        if values == (ANY,):
            continue
        if not (cells := sheet.find(title)):
            raise sheet.lacks(f"column {quoted(title)}, which where names")
        sheet.account.also_read.add(cells.title)
        once, indices = cells.once()
        texts = once.text.to_pylist()
        spellings = [_comparable(text) for text in texts]
        for value in values:
            if texts and _comparable(value) not in spellings:
                among = "" if title == next(iter(options.where)) else " among those picked so far"
                raise Question(
                    f"{sheet.name}: no row{among} has {quoted(value)} in the column {quoted(cells.title)}, "
                    f"as where asks. It has {listed(texts, 12)}.",
                    trial={"where": options.where | {title: texts[:1]}},
                )
        kept = np.isin(spellings, [_comparable(value) for value in values])[indices]
        sheet = sheet.keep(kept, f"where keeps only {listed(values)} under {quoted(cells.title)}")
    return sheet


def setting(name: str, value: Any) -> str:
    """A line to paste into the settings file."""
    return f"{name} = {_toml(value)}"


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        keys = {key: key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _toml(key) for key in value}
        return "{ " + ", ".join(setting(keys[key], item) for key, item in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _comparable(text: str) -> str:
    """Most punctuation counts here, or the ages 0-4 and 04 would be one."""
    text = " ".join(unicodedata.normalize("NFKC", text).casefold().replace("–", "-").split())
    return re.sub(r"(?<=\w)\.$|(?<=\d)\.0+$", "", text)
