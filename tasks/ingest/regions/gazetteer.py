"""The places that we know: ISO 3166, with the short names and further places of `names.csv`."""

import csv
import re
from collections.abc import Sequence
from functools import cache
from importlib.resources import files

import pycountry

from tasks.ingest.reading.sheet import fold, plain
from tasks.ingest.regions.region import Region

# Codes that publishers use in place of ISO's.
_OTHER_CODES = {"EL": "GRC", "UK": "GBR", "XK": "XKX", "XKS": "XKX", "OWID_KOS": "XKX"}
# Countries whose name ISO 3166-2 also gives to a state or province.
_NAMESAKES = {"BLZ", "DJI", "GEO", "GTM", "LUX", "MEX", "MLI", "NER", "PAN"}


def region(code: str) -> Region:
    return _regions()[code]


def by_name(name: str) -> Region | None:
    return _names().get(fold(name.replace("&", "and")))


def by_code(code: str) -> Region | None:
    """The country with this two-letter or three-letter code."""
    return _codes().get(code.upper())


def subdivision(country: str, name: str) -> Region | None:
    """A state or province of this country, by its name or its ISO 3166-2 code with or without the prefix."""
    return _subdivisions(country).get(fold(name))


def subdivision_by_code(code: str) -> Region | None:
    country = by_code(code[:2]) if code[2:3] == "-" else None
    return subdivision(country.region, code) if country else None


def standard(code: str) -> Region | None:
    """The country, subdivision or well-known sum with this code."""
    return _regions().get(code.upper()) or by_code(code) or subdivision_by_code(code)


def among(place: str, regions: Sequence[Region]) -> Region | None:
    """The one of these regions that a user means by a code or a name."""
    named = by_name(place)
    spelled = (each for each in regions if fold(place) in (fold(each.region), fold(each.name)))
    same = (each for each in regions if named and each.region == named.region)
    return next(spelled, None) or next(same, None)


def is_also_local(name: str) -> bool:
    """Whether a country shares this name with another place, as Georgia does."""
    country = by_name(name)
    return country is not None and country.region in _NAMESAKES


def tidy(name: str) -> str:
    """A name on one line, without terminal colours or other control characters."""
    return " ".join(re.sub(r"\x1b\[[\d;]*m|[\x00-\x1f\x7f-\x9f]", " ", name).split())


def slug(name: str) -> str:
    """A name as part of a code."""
    return "-".join(re.findall(r"[^\W_]+", plain(name))).upper() or name.encode().hex().upper()


def _table(name: str) -> list[dict[str, str]]:
    lines = files("tasks.ingest.regions").joinpath(name).read_text(encoding="utf-8").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


@cache
def _populations() -> dict[str, int]:
    return {row["region"]: int(row["population"]) for row in _table("populations.csv")}


@cache
def _regions() -> dict[str, Region]:
    places = [(c.alpha_3, getattr(c, "common_name", c.name), "country", "") for c in pycountry.countries]
    places += [(row["region"], row["name"], row["level"], row["parent"]) for row in _table("names.csv")]
    return {
        code: Region(code, name, level, parent or None, _populations().get(code))
        for code, name, level, parent in places
    }


@cache
def _names() -> dict[str, Region]:
    names = {
        getattr(country, kind, ""): country.alpha_3
        for country in pycountry.countries
        for kind in ("name", "official_name", "common_name")
    }
    for row in _table("names.csv"):
        names |= dict.fromkeys([row["name"], *row["other_names"].split("|")], row["region"])
    return {fold(name): region(code) for name, code in names.items() if name}


@cache
def _codes() -> dict[str, Region]:
    codes = {country.alpha_2: country.alpha_3 for country in pycountry.countries} | _OTHER_CODES
    return {written: region(code) for short, code in codes.items() for written in (short, code)}


@cache
def _subdivisions(country: str) -> dict[str, Region]:
    listed = pycountry.countries.get(alpha_3=country)
    parts = pycountry.subdivisions.get(country_code=listed.alpha_2) if listed else None
    found: dict[str, Region] = {}
    # Where two levels share a name, the upper one is meant, so it comes last.
    for part in sorted(parts or (), key=lambda part: (part.parent_code is None, part.code)):
        name = part.name.partition(" [")[0]
        place = Region(part.code, name, "subdivision", country, _populations().get(part.code))
        if (territory := by_name(name)) and territory.region not in {country, *_NAMESAKES}:
            place = territory
        found |= dict.fromkeys(map(fold, (name, part.code, part.code[3:])), place)
    return found
