"""A place, as every feed describes it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Region:
    region: str
    name: str
    level: str
    parent: str | None
    population: int | None
    # False for a place that we could not match to a standard code and gave one of our own.
    recognised: bool = True
