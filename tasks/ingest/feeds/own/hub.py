"""The places of a forecast hub's target file: FIPS codes, or countries' two letters beside their names."""

import re
from collections.abc import Sequence

from tasks.ingest.feeds.own import headers
from tasks.ingest.feeds.rows import Places, read_places
from tasks.ingest.reading.columns import combinations
from tasks.ingest.reading.sheet import Sheet
from tasks.ingest.regions import gazetteer
from tasks.ingest.regions.region import Region
from tasks.options.reading import ReadingOptions


def hub_places(sheet: Sheet, options: ReadingOptions) -> tuple[Places, dict[str, Region]] | None:
    """The places, also by the file's own codes. None for any other table."""
    codes, names = sheet.find(options.place_column or "location"), sheet.find("location_name")
    finer = not options.place_column and sheet.find(*headers.LOCAL_PLACES)
    if not codes or finer or options.places or options.places_are == "local":
        return None
    names = None if names and names.title == codes.title else names
    rows, _ = combinations([codes.text])
    written = codes.text.take(rows).to_pylist()
    called = names.text.take(rows).to_pylist() if names else [""] * len(rows)
    found = _in_the_us(written, called, options) or _countries(written, called)
    if not found:
        return None
    by_text = dict(zip(written, found, strict=True))
    people = headers.column(sheet, options, "population_column", headers.POPULATIONS)
    return read_places([codes], by_text.__getitem__, people, options), by_text


def _in_the_us(codes: Sequence[str], names: Sequence[str], options: ReadingOptions) -> list[Region] | None:
    """Other countries number their provinces too, so something must say that these are the US's."""
    found = [region for code, name in zip(codes, names, strict=True) if (region := _by_fips(code, name))]
    if len(found) < len(codes):
        return None
    home = gazetteer.country(options.within_country or "")
    named = all(
        gazetteer.subdivision("USA", name) == region for name, region in zip(names, found, strict=True)
    )
    return found if "US" in codes or named or (home and home.region == "USA") else None


def _by_fips(code: str, name: str) -> Region | None:
    if code == "US":
        return gazetteer.region("USA")
    if re.fullmatch(r"[0-9]{4,5}", code) and (state := gazetteer.by_fips(code[:-3])):
        title = f"{gazetteer.tidy(name) or code}, {state.name}"
        return Region(f"US-{code:0>5}", title, "subdivision", state.region, None)
    return gazetteer.by_fips(code)


def _countries(codes: Sequence[str], names: Sequence[str]) -> list[Region] | None:
    pairs = zip(codes, names, strict=True)
    found = [
        region
        for code, name in pairs
        if (region := gazetteer.by_code(code)) and region == gazetteer.by_name(name)
    ]
    return found if len(found) == len(codes) else None
