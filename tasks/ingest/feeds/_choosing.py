"""Choosing among a column's values, for the setting `where`."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from tasks.ingest.reading.sheet import fold, plain
from tasks.options.reading import ReadingOptions

_USUAL_PICKS = ("cases", "newcases", "confirmed", "detections", "admissions", "hospitaladmissions")


def spoken_for(labels: Sequence[str], subject: str, picked: Sequence[str] = ()) -> str | None:
    """The one value that was picked in another column, that the source's name says, or that means cases."""
    words = re.findall(r"[a-z]{3,}", plain(subject).replace("covid", "cov"))
    signs = {
        label: (label in picked, any(word in fold(label) for word in words), fold(label) in _USUAL_PICKS)
        for label in labels
    }
    best = [label for label, sign in signs.items() if any(sign) and sign == max(signs.values())]
    return best[0] if len(best) == 1 else None


def where_with(options: ReadingOptions, more: Mapping[str, str]) -> dict[str, Any]:
    """As a user would write it."""
    own = {title: values[0] if len(values) == 1 else list(values) for title, values in options.where.items()}
    return own | dict(more)


def as_written(options: ReadingOptions) -> dict[str, Any]:
    """The settings that differ from the defaults, as a user would write them."""
    written = options.model_dump(mode="json", exclude_defaults=True)
    return written | ({"where": where_with(options, {})} if options.where else {})
