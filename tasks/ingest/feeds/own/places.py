"""The regions of an analyst's file. A local place must never become the country of the same name."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa

from tasks.ingest.feeds.own import headers
from tasks.ingest.feeds.own._layout.usual_places import (
    country_column,
    is_local,
    parent_column,
    place_column,
    population_column,
)
from tasks.ingest.feeds.rows import Places, read_places, with_populations
from tasks.ingest.reading.columns import Codes, combinations, respelled
from tasks.ingest.reading.picking import setting
from tasks.ingest.reading.sheet import Cells, Sheet, any_of, fold, listed
from tasks.ingest.regions import gazetteer
from tasks.ingest.regions.published import SIMULATED, published_place
from tasks.ingest.regions.region import Region
from tasks.options.reading import ReadingOptions
from warehouse.errors import InputError

_is_country = any_of(headers.COUNTRIES + headers.COUNTRY_CODES)
_SUMS = ("all", "total", "overall", "national", "gesamt")


def own_places(sheet: Sheet, source: str, options: ReadingOptions) -> Places:
    people = population_column(sheet, options)
    home = _home(sheet, options)
    countries = country_column(sheet)
    places = place_column(sheet, options)
    if not places:
        only = _only_place(source, home, options)
        sheet.account.settle(
            places_are="none" if options.rows_are or options.repeated_days == "sum" else None
        )
        return with_populations(([only], np.zeros(sheet.height, np.int64)), people, options)
    if options.rows_are == "cases":
        once, indices = places.once()
        places = replace(
            places, text=respelled(indices, pa.array([text or "Unknown" for text in once.texts()]))
        )
    are_countries = _are_countries(sheet, places, countries, options)
    sheet.account.settle(places_are="countries" if are_countries else "local")
    if are_countries:
        codes = sheet.find(*headers.COUNTRY_CODES)
        return read_places([places, codes], _stated_or(partial(_country, source), options), people, options)
    containers = None if countries and countries.title == places.title else countries
    if not (home or containers or options.places_are) and (likely := gazetteer.home_of(places.texts())):
        sheet.notes.append(
            f"{sheet.name}: most places are parts of {likely.name}. For their ISO codes, set "
            f"{setting('within_country', likely.region)}."
        )
    sheet.account.settle(parent_column=options.parent_column)
    columns = [places, parent_column(sheet, places, options), containers]
    return read_places(columns, _stated_or(partial(_local, source, home), options), people, options)


def local_place(source: str, name: str, options: ReadingOptions) -> Region:
    return _local(source, gazetteer.country(options.within_country or ""), name, "", "")


def place_names(sheet: Sheet, options: ReadingOptions) -> list[str]:
    """As the file writes them."""
    places = place_column(sheet, options)
    return places.texts() if places else []


def place_index(sheet: Sheet, options: ReadingOptions) -> Codes:
    """A number for each row that is the same within a place."""
    is_place = any_of([*filter(None, (options.place_column, options.parent_column)), *headers.ALL_PLACES])
    columns = [text for title, text in sheet.columns if is_place(title)]
    return combinations(columns)[1] if columns else np.zeros(sheet.height, np.int32)


def _stated_or(resolve: Callable[..., Region], options: ReadingOptions) -> Callable[..., Region]:
    stated = {}
    for name, code in options.places.items():
        if not (region := gazetteer.standard(code)):
            raise InputError(f"The setting places gives {name!r} the code {code!r}, which is no ISO code.")
        stated[name.casefold()] = region
    return lambda name, *more: stated.get(name.casefold()) or resolve(name, *more)


def _home(sheet: Sheet, options: ReadingOptions) -> Region | None:
    name = options.within_country
    home = gazetteer.country(name or "")
    if name and not home:
        raise InputError(f"{sheet.name}: within_country = {name!r} is no country's name or ISO code.")
    return home


def _are_countries(sheet: Sheet, places: Cells, countries: Cells | None, options: ReadingOptions) -> bool:
    if options.places_are or _is_country(places.title):
        return options.places_are != "local"
    if options.within_country or is_local(places.title):
        return False
    names = list({fold(name): name for name in places.texts()}.values())
    named = [name for name in names if (found := gazetteer.by_name(name)) and found.level == "country"]
    if 2 * len(named) > len(names) and not all(map(gazetteer.is_also_local, named)):
        return True
    if all(len(name) == 3 and name.isupper() and gazetteer.by_code(name) for name in names):
        return True
    doubtful = [name for name in names if gazetteer.country(name)]
    if doubtful and not countries and not gazetteer.home_of(names):
        sheet.notes.append(
            f"{sheet.name}: {listed(doubtful)} taken for local places. "
            'For countries, set places_are = "countries".'
        )
    return False


def _only_place(source: str, home: Region | None, options: ReadingOptions) -> Region:
    if name := options.place_name:
        local = home or options.places_are == "local"
        return _local(source, home, name, "", "") if local else _country(source, name, "")
    return Region(f"{gazetteer.slug(source)}-ALL", source, "other", home.region if home else None, None)


def _country(source: str, name: str, code: str) -> Region:
    found = gazetteer.by_code(code) or gazetteer.by_name(name) or gazetteer.by_code(name)
    return found or _local(source, None, name or code, "", "")


def _local(source: str, home: Region | None, name: str, larger: str, country: str) -> Region:
    if name.startswith(SIMULATED):
        return published_place(name)
    home = gazetteer.by_name(country) or gazetteer.by_code(country) or home
    if not name:
        return _local(source, home, larger, "", country) if larger else _country(source, country, "")
    standard = gazetteer.subdivision(home.region, name) if home else gazetteer.subdivision_by_code(name)
    if standard and not larger:
        return standard
    if home and gazetteer.is_called(home, name) and not larger:
        return home
    return _made_up(source, home, name, larger, country)


def former_places(
    sheet: Sheet, source: str, by_hub: Mapping[str, Region], options: ReadingOptions
) -> dict[str, Region]:
    """For `ParsedFeed.formerly`: a hub's places, and a country or territory among its parts."""
    home = _home(sheet, options)
    names = (
        [name for name in place_names(sheet, options) if name and name not in options.places] if home else []
    )
    among_parts = {name: _local(source, home, name, "", "") for name in names}
    standard = {name: region for name, region in among_parts.items() if region.level == "country"} | dict(
        by_hub
    )
    return {region.region: _made_up(source, home, name, "", "") for name, region in standard.items()}


def _made_up(source: str, home: Region | None, name: str, larger: str, country: str) -> Region:
    name, larger = gazetteer.tidy(name), gazetteer.tidy(larger)
    country = home.region if home and country else country
    code = "-".join(gazetteer.slug(part) for part in (source, country, larger, name) if part)
    level = "aggregate" if fold(name) in _SUMS else "subdivision" if home else "other"
    region = Region(code, name, level, home.region if home else None, None, recognised=False)
    return replace(region, name=f"{name}, {larger}") if larger else region
