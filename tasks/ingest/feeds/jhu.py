"""JHU CSSE's global time series."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path

from tasks.ingest.feeds._assembly import parsed_feed, with_world
from tasks.ingest.feeds.shape import ParsedFeed
from tasks.ingest.feeds.wide import Place, read_files, summed
from tasks.ingest.reading.sheet import fold
from tasks.ingest.regions import gazetteer
from tasks.ingest.regions.published import published_place
from tasks.ingest.regions.region import Region
from tasks.options.reading import ReadingOptions
from warehouse.errors import InputError


def parse(files: Mapping[str, Path], options: ReadingOptions) -> ParsedFeed:
    tables = read_files(files, "global", options)
    cases = tables.tables["total_cases"].sheet
    if cases.find("Admin2"):
        raise InputError(f"{cases.name} lists US counties. Read it as the feed jhu-us.")

    @cache
    def regions_of(place: Place) -> list[Region]:
        _, province, country = place
        territory = _territory(province)
        region = territory or published_place(country)
        people = tables.population("", province if territory else "", country)
        return [replace(region, population=people or region.population)]

    def part_of(place: Place) -> str:
        return "" if _territory(place[1]) else fold(place[1])

    return parsed_feed(
        "JHU global", with_world(summed(tables, regions_of, part_of)), tables.notes, options, cases.account
    )


def _territory(province: str) -> Region | None:
    """A row that is a region of its own. Provinces, and a country's share of a ship, are added to it."""
    found = None if gazetteer.is_also_local(province) else gazetteer.by_name(province)
    return found if found and (found.level == "country" or found.region == "CHANNEL-ISLANDS") else None
