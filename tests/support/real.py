"""The real files through the real parsers."""

from functools import cache
from pathlib import Path

from tasks.ingest.feeds import feed_named
from tasks.modelling.split import split
from tasks.options.reading import ReadingOptions
from tests.support.shared import shared


def parse(feed_name, location, **settings):
    """The feed at a local path, as a ParsedFeed."""
    feed = feed_named(feed_name)
    parts = [part for part in feed.parts(str(location)) if part.required or Path(part.address).exists()]
    return feed.parse({part.name: Path(part.address) for part in parts}, ReadingOptions(**settings))


@cache
def parsed_real(feed_name, path_under_feeds):
    return parse(feed_name, shared(f"feeds/{path_under_feeds}"))


@cache
def observed_regions(feed_name, path_under_feeds, until=None):
    """Each region's Observed by its code. The result is shared between tests: do not change it."""
    parsed = parsed_real(feed_name, path_under_feeds)
    regions = {region.region: region for region in parsed.regions}
    return {series.region: series for series in split(feed_name, parsed.observations, regions, until)}
