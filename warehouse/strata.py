"""How the source of a stratum is named: `nhsn-rsv@0-4` is a group of the feed `nhsn-rsv`."""

# No feed's name can hold it.
MARK = "@"


def feed_of(source: str) -> str:
    """The feed that a source is read from: its parent if it is a stratum, else itself."""
    return source.partition(MARK)[0]


def is_stratum(source: str) -> bool:
    return MARK in source
