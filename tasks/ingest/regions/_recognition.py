"""Whether some labels are places that the gazetteer knows."""

from collections import Counter
from collections.abc import Sequence

from tasks.ingest.regions import gazetteer
from tasks.ingest.regions._homes import homes_of

# Fewer letters or names than this are some country's provinces by chance.
_ENOUGH_PARTS = 4


def share_of_known_places(labels: Sequence[str]) -> float:
    """Of countries, or of the states and provinces of one."""
    countries = sum(
        bool(gazetteer.by_name(label) or gazetteer.subdivision_by_code(label)) for label in labels
    )
    homes = Counter(home for label in labels for home in homes_of(label) if len(label) > 1)
    parts = max(homes.values(), default=0)
    return max(countries * (countries > 1), parts * (parts >= _ENOUGH_PARTS)) / max(len(labels), 1)
