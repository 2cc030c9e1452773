"""Every built-in feed by its name, and the lists that follow from their declarations."""

from tasks.ingest._built_in import cdc, erviss, rki, worldwide
from tasks.ingest._built_in.declaration import Publisher
from warehouse.strata import feed_of

PUBLISHERS = worldwide.COVID_FEEDS | erviss.FEEDS | cdc.FEEDS | rki.FEEDS | worldwide.OTHER_FEEDS


def publisher_of(source: str) -> Publisher | None:
    """That of a built-in feed or one of its strata; None for a series of one's own."""
    return PUBLISHERS.get(feed_of(source))


DEFAULT_FEEDS = ("owid", "jhu", "ecdc")
# `who` is left out because `owid` repeats it.
LIVE_FEEDS = tuple(name for name, publisher in PUBLISHERS.items() if not publisher.ended and name != "who")
