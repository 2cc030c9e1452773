"""JHU CSSE's US time series: counties, added up to states and to the country."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path

from tasks.ingest.feeds._assembly import parsed_feed
from tasks.ingest.feeds.shape import ParsedFeed
from tasks.ingest.feeds.wide import Files, Place, Wide, populations_in, read_files, summed
from tasks.ingest.reading.numbers import read_numbers
from tasks.ingest.reading.sheet import fold
from tasks.ingest.regions import gazetteer
from tasks.ingest.regions.region import Region
from tasks.options.reading import ReadingOptions

_STATES = 50
_SHIPS = ("diamondprincess", "grandprincess")
# JHU numbers its rows "Out of NY" and "Unassigned" from here on.
_FIRST_FALSE_FIPS = 80_000


def parse(files: Mapping[str, Path], options: ReadingOptions) -> ParsedFeed:
    tables = read_files(files, "US", options)
    cases = tables.tables["total_cases"]
    cases.sheet.need("Province_State")
    cases.sheet.need("Admin2", advice="JHU's global files are the feed jhu.")
    for table in tables.tables.values():
        if table.sheet.find("Population"):
            counties = populations_in(table.sheet, options)
            tables.populations.update({place: people for place, people in counties.items() if place[0]})
    numbers = _fips_numbers(cases, options)
    whole = len({fold(place[1]) for place in cases.places}) >= _STATES

    @cache
    def regions_of(place: Place) -> list[Region]:
        county, name, country = place
        state = _populated(_state(name), tables, "", name, country)
        regions = [state]
        if whole and state.parent == "USA":
            regions.append(gazetteer.region("USA"))
        if county and options.us_counties:
            regions.append(_populated(_county(county, state, numbers.get(place)), tables, *place))
        return regions

    return parsed_feed("JHU US", summed(tables, regions_of), tables.notes, options, cases.sheet.account)


def _populated(region: Region, tables: Files, *place: str) -> Region:
    return replace(region, population=tables.population(*place) or region.population)


@cache
def _state(name: str) -> Region:
    if fold(name) == "virginislands":
        return gazetteer.region("VIR")
    return gazetteer.subdivision("USA", name) or Region(
        f"US-{gazetteer.slug(name)}", f"{name} (US)", "other", "USA", None, recognised=fold(name) in _SHIPS
    )


def _county(name: str, state: Region, number: int | None) -> Region:
    code = f"US-{number:05d}" if number else f"{state.region}-{gazetteer.slug(name)}"
    return Region(code, f"{name}, {state.name}", "subdivision" if number else "other", state.region, None)


def _fips_numbers(table: Wide, options: ReadingOptions) -> dict[Place, int]:
    if not (cells := table.sheet.find("FIPS")):
        return {}
    numbers = zip(table.places, read_numbers(cells, options).tolist(), strict=True)
    return {place: int(number) for place, number in numbers if 0 < number < _FIRST_FALSE_FIPS}
