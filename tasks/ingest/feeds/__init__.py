"""The feeds, a module each. A parser is imported only when it has a file to read."""

from collections.abc import Callable, Mapping
from functools import partial
from importlib import import_module
from pathlib import Path

from tasks.ingest.feeds.locations import jhu_files, one_file
from tasks.ingest.feeds.shape import Feed, ParsedFeed, Part
from tasks.ingest.publishers import PUBLISHERS, publisher_of
from tasks.options.reading import ReadingOptions
from warehouse.errors import InputError
from warehouse.strata import feed_of

# The feeds of several files.
_PARTS: dict[str, Callable[[str], tuple[Part, ...]]] = {
    "jhu": partial(jhu_files, "global"),
    "jhu-us": partial(jhu_files, "US"),
}


def feed_named(name: str) -> Feed:
    """A built-in feed, or under any other name the analyst's own series; or a group of either."""
    return Feed(name, _PARTS.get(feed_of(name), one_file), partial(_parse, name))


def _parse(name: str, files: Mapping[str, Path], options: ReadingOptions) -> ParsedFeed:
    if name in PUBLISHERS and not PUBLISHERS[name].read_as:
        if options.split_by:
            raise InputError(f"{name} has no groups to split by. Remove split_by from [sources.{name}].")
        return import_module(f"tasks.ingest.feeds.{name.replace('-', '_')}").parse(files, options)
    reader = "declared" if publisher_of(name) else "own"
    return import_module(f"tasks.ingest.feeds.{reader}").parse(files, options, name)
