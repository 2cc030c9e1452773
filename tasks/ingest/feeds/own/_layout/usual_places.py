"""The columns of places and populations that settings and usual headers name."""

from dataclasses import replace

from tasks.ingest.feeds.own import headers
from tasks.ingest.reading.columns import combinations
from tasks.ingest.reading.numbers import read_numbers
from tasks.ingest.reading.sheet import Cells, Sheet, any_of, fold
from tasks.options.reading import ReadingOptions
from warehouse.errors import InputError

is_local = any_of(headers.LOCAL_PLACES)


def population_column(sheet: Sheet, options: ReadingOptions) -> Cells | None:
    """A flaw in a column that no setting names does not refuse the file."""
    people = headers.column(sheet, options, "population_column", headers.POPULATIONS)
    try:
        if people and not options.population_column:
            read_numbers(people, options)
    except InputError as error:
        sheet.notes.append(f"{error} So no populations are read.")
        return None
    return people


def country_column(sheet: Sheet) -> Cells | None:
    return sheet.find(*headers.COUNTRIES, *headers.COUNTRY_CODES)


def place_column(sheet: Sheet, options: ReadingOptions) -> Cells | None:
    """The finest one. Beside countries, a "region" is as likely a continent as a province."""
    if options.places_are == "none":
        return None
    if sheet.height and not options.place_column:
        is_place = any_of(headers.ALL_PLACES)
        filled = [each for each in sheet.columns if not is_place(each[0]) or any(sheet.cells(*each).texts())]
        sheet = replace(sheet, columns=filled)
    countries = country_column(sheet)
    places = headers.column(sheet, options, "place_column", headers.LOCAL_PLACES + headers.PLACES)
    if not places or not countries or options.place_column or is_local(places.title):
        return places or countries
    several = len(countries.texts())
    pairs = len(combinations([places.text, countries.text])[0])
    if pairs > several:
        return places
    is_code = any_of(headers.COUNTRY_CODES)(countries.title)
    return places if is_code and pairs == len(places.texts()) else countries


def parent_column(sheet: Sheet, places: Cells, options: ReadingOptions) -> Cells | None:
    """The state beside a county, which tells counties of one name apart."""
    if options.parent_column or not is_local(places.title):
        return headers.column(sheet, options, "parent_column", ())
    kinds = [fold(name) for name in headers.LOCAL_PLACES]
    return sheet.find(*kinds[kinds.index(fold(places.title)) + 1 :])


def usual_places(sheet: Sheet, options: ReadingOptions) -> list[Cells]:
    """All that tell places apart, the finest first."""
    if not (places := place_column(sheet, options)):
        return []
    found = [places, parent_column(sheet, places, options), country_column(sheet)]
    return list({cells.title: cells for cells in found if cells}.values())
