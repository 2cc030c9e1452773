"""The countries that have a state or province of some name."""

from collections.abc import Collection
from functools import cache

import pycountry

from tasks.ingest.reading.sheet import fold


def homes_of(name: str) -> Collection[str]:
    """Their two-letter codes. The letters of an ISO 3166-2 code count as a name."""
    return _homes().get(fold(name), ())


@cache
def _homes() -> dict[str, set[str]]:
    homes: dict[str, set[str]] = {}
    for part in pycountry.subdivisions:
        for spelling in (part.name.partition(" [")[0], part.code[3:]):
            if not spelling.isdigit():
                homes.setdefault(fold(spelling), set()).add(part.country_code)
    return homes
