"""Codes of our own: two places never share one, and a place keeps the one that it has."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import Any

from tasks.ingest.reading.sheet import exact
from tasks.ingest.regions import gazetteer
from tasks.ingest.regions.region import Region


def kept_apart(regions: Sequence[Region]) -> list[Region]:
    """Where names differ only in accents or vowel signs, the plainest has the plain code."""
    spellings: dict[str, set[str]] = {}
    for region in regions:
        spellings.setdefault(region.region, set()).add("" if region.recognised else exact(region.name))
    codes: dict[tuple[str, str], str] = {}
    taken = set(spellings)
    for code, names in spellings.items():
        for name in sorted(names, key=lambda name: (not name.isascii(), name))[1:]:
            codes[code, name] = _free(_with_accents(code, name), taken)
            taken.add(codes[code, name])
    return [
        replace(region, region=codes.get((region.region, exact(region.name)), region.region))
        if codes and not region.recognised
        else region
        for region in regions
    ]


def as_held(
    regions: Sequence[Region], held: Sequence[Mapping[str, Any]], formerly: Mapping[str, Region]
) -> list[Region]:
    """The regions, under the codes that earlier versions gave them. `formerly` is as in `ParsedFeed`."""
    held_codes = {row["region"] for row in held}
    ours = [
        (_key(row["name"], row["parent"]), row["region"]) for row in held if not row.get("recognised", True)
    ]
    new = [(_key(region.name, region.parent), region) for region in regions if not region.recognised]
    times = Counter(key for key, _ in ours) | Counter(key for key, _ in new)
    codes = {key: code for key, code in ours if times[key] == 1}
    kept = {region.region: replace(region, region=codes[key]) for key, region in new if key in codes}
    kept |= {
        code: was
        for code, was in formerly.items()
        if (_key(was.name, was.parent), was.region) in ours and code not in held_codes
    }
    claimed = {region.region for region in kept.values()}
    taken = held_codes | {region.region for region in regions}
    for region in regions:
        if region.region in claimed and region.region not in kept:
            code = _free(_with_accents(region.region, exact(region.name)), taken)
            kept[region.region] = replace(region, region=code)
            taken.add(code)
    return [kept.get(region.region, region) for region in regions]


def _key(name: str, parent: str | None) -> tuple[str, str | None]:
    return exact(name), parent


def _with_accents(code: str, name: str) -> str:
    for word in name.split():
        before, found, after = code.rpartition(gazetteer.slug(word))
        code = before + word.upper() + after if found else code
    return code


def _free(code: str, taken: Collection[str]) -> str:
    numbered = (f"{code}-{number}" if number > 1 else code for number in count(1))
    return next(each for each in numbered if each not in taken)
