"""What a column of labels names: places, groups, diseases, or something else."""

import re
from enum import Enum, auto

import numpy as np

from tasks.ingest.feeds.own._layout.split_period import is_part
from tasks.ingest.reading import _hints as hints
from tasks.ingest.reading._profile import Column
from tasks.ingest.reading.sheet import fold
from tasks.ingest.regions._recognition import share_of_known_places

_AGE_BAND = re.compile(r"\D{0,12}\d{1,2}\D{1,6}\d{1,3}\D{0,12}|\D{0,6}\d\d ?\+\D{0,8}|[<>≥≤]=? ?\d\d?\D{0,8}")
_NAME_OF = hints.Hint("name nombre nom nome of de code")


class Role(Enum):
    PERIOD = auto()
    DISEASE = auto()
    # Parts of one count, such as ages.
    GROUP = auto()
    # Alternatives, such as indicators.
    KIND = auto()
    PLACE = auto()
    UNKNOWN = auto()


def role_of(column: Column) -> Role:
    """By its values where they tell, and else by its header."""
    title = column.title
    if (column.periods == "dates" and not column.figures) or is_part(column):
        return Role.PERIOD
    if names_diseases(column):
        return Role.DISEASE
    if share_of_known_places(column.sample) > 0.5:
        return Role.PLACE
    if hints.GROUP(title) or _share(column, hints.SEX) > 0.5 or _holds_ages(column):
        return Role.GROUP
    if (
        hints.KIND(title)
        or fold(title) in ("unit", "units")
        or hints.DISEASE(title)
        or _share(column, hints.MEASURE) >= 0.5
    ):
        return Role.KIND
    if hints.PLACE(title):
        return Role.PLACE
    return Role.PERIOD if column.periods and not column.figures else Role.UNKNOWN


def names_diseases(column: Column) -> bool:
    """Several, and plainly so. The types of one virus are one disease, and so are its complications."""
    if column.figures or column.periods or not 1 < column.size < max(len(column.codes) / 2, 10):
        return False
    named = np.array(
        [next((n for n, hint in enumerate(hints.DISEASES, 1) if hint(text)), 0) for text in column.labels]
    )
    known, share = len(set(named) - {0}), np.mean(named[column.codes] > 0)
    is_headed_so = hints.DISEASE(column.title) and all(
        hints.DISEASE(word) or _NAME_OF(word) for word in hints.spaced_words(column.title).split()
    )
    if is_headed_so:
        return len(column.sample) > 1 and bool(known > 1 or np.mean(named > 0) < 0.5)
    return known > 1 and bool(share > 0.5)


def _share(column: Column, hint: hints.Hint) -> float:
    return sum(map(hint, column.sample)) / max(len(column.sample), 1)


def _holds_ages(column: Column) -> bool:
    """Bands that rise, such as 0-4 and 65+. A code such as B00-1 has no such order."""
    bands = [re.findall(r"\d+", text) for text in column.sample if _AGE_BAND.fullmatch(text)]
    starts = {int(band[0]) for band in bands if len(band) == 1 or int(band[0]) < int(band[1])}
    return not column.figures and 2 * len(starts) > len(column.sample)
