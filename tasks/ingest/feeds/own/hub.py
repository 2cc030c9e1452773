"""The places of a forecast hub's target file: FIPS codes, or countries' two letters beside their names."""

import re
from collections.abc import Sequence

from tasks.ingest.feeds.own import headers
from tasks.ingest.feeds.own._layout.usual_places import population_column
from tasks.ingest.feeds.own.places import local_place
from tasks.ingest.feeds.rows import Places, read_places
from tasks.ingest.reading.columns import combinations
from tasks.ingest.reading.sheet import Sheet, fold
from tasks.ingest.regions import gazetteer
from tasks.ingest.regions.region import Region
from tasks.options.reading import ReadingOptions


def hub_places(sheet: Sheet, source: str, options: ReadingOptions) -> tuple[Places, dict[str, Region]] | None:
    """The places, also by the file's own codes. None for any other table."""
    codes, names = sheet.find(options.place_column or "location"), sheet.find("location_name")
    finer = not options.place_column and sheet.find(*headers.LOCAL_PLACES)
    if not codes or finer or options.places or options.places_are in ("local", "none"):
        return None
    # Postcodes and the numbers of health regions look like FIPS codes.
    if not re.fullmatch(r"location|.*fips.*", fold(codes.title)):
        return None
    rows, _ = combinations([codes.text])
    written = codes.text.take(rows).to_pylist()
    called = names.text.take(rows).to_pylist() if names else [""] * len(rows)
    found = _in_the_us(written, called, options) or _countries(written, called)
    if not found:
        return None
    people = population_column(sheet, options)
    places = read_places(
        [codes], lambda code: found.get(code) or local_place(source, code, options), people, options
    )
    return places, found


def _in_the_us(codes: Sequence[str], names: Sequence[str], options: ReadingOptions) -> dict[str, Region]:
    """Other countries number their provinces too, so something must say that these are the US's."""
    found = {
        code: region for code, name in zip(codes, names, strict=True) if (region := _by_fips(code, name))
    }
    if any(code.isdigit() and code not in found for code in codes) or not any(map(str.isdigit, codes)):
        return {}
    home, usa = gazetteer.country(options.within_country or ""), gazetteer.region("USA")
    pairs = [(code, name) for code, name in zip(codes, names, strict=True) if code in found]
    named = all(gazetteer.subdivision("USA", name) == found[code] for code, name in pairs)
    return found if named or usa in (home, *found.values()) else {}


def _by_fips(code: str, name: str) -> Region | None:
    if fold(code) in ("us", "usa"):
        return gazetteer.region("USA")
    if re.fullmatch(r"[0-9]{4,5}", code) and (state := gazetteer.by_fips(code[:-3])):
        title = f"{gazetteer.tidy(name) or code}, {state.name}"
        return Region(f"US-{code:0>5}", title, "subdivision", state.region, None)
    return gazetteer.by_fips(code)


def _countries(codes: Sequence[str], names: Sequence[str]) -> dict[str, Region]:
    pairs = zip(codes, map(gazetteer.by_name, names), strict=True)
    found = {code: region for code, region in pairs if region and region == gazetteer.by_code(code)}
    return found if 2 * len(found) > len(codes) else {}
