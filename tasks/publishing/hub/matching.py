"""Which of our sources answers which of a hub's targets, and which region is which of its locations."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from tasks.publishing.hub.rules import Hub, Target
from warehouse.errors import GammawatchError, UsageError
from warehouse.sql import Connection, records

# A hub says only in words what a target counts. In each list the first that matches holds.
_DISEASES = {
    "ili": r"\bili\b|influenza.like",
    "ari": r"\bari\b|acute respiratory",
    "influenza": r"\bflu\b|influenza",
    "rsv": r"\brsv\b|syncytial",
    "covid-19": r"covid|sars.cov",
    "mpox": r"mpox|monkeypox",
}
_UNITS = {
    "rate": r"\b(rate|prop|proportion|percent\w*|pct|per 100|ili|ari)\b",
    "deaths": r"death",
    "admissions": r"hosp|admission",
    "detections": r"detection",
    "cases": r"case",
}
_SOURCES = """
SELECT source, disease, coalesce(unit, 'cases') AS unit, list(DISTINCT region) AS regions
FROM sources JOIN forecasts USING (source) WHERE coalesce(source = $source, parent_source IS NULL)
GROUP BY source, disease, unit, priority ORDER BY priority
"""


@dataclass(frozen=True)
class Match:
    target: Target
    source: str
    measure: str
    # By region, as the hub writes them.
    locations: dict[str, Any]


def matches(connection: Connection, hub: Hub, source: str | None, name: str | None) -> list[Match]:
    """The one target that we can answer, once for each set of rounds that has it, with the best source."""
    offered = [target for target in hub.targets if target.is_weekly_quantiles]
    wanted = [target for target in offered if name in (None, target.name)]
    if not wanted:
        names = ", ".join(dict.fromkeys(repr(target.name) for target in offered)) or "none"
        raise UsageError(f"{hub.path}: its targets in quantiles of the weeks ahead are: {names}.")
    sources = records(connection, _SOURCES, {"source": source})
    if not sources:
        raise GammawatchError("There are no forecasts to export; the table `forecast_status` says why.")
    found = []
    for target in wanted:
        fitting = [
            Match(target, each["source"], _measure(target), _locations(target, each["regions"]))
            for each in sources
            if _answers(each, target, named=source is not None)
        ]
        if best := max(fitting, key=lambda match: len(match.locations), default=None):
            found.append(best)
    if not found:
        asked = "; ".join(f"{target.name!r} ({target.metadata.target_name})" for target in wanted)
        held = "; ".join(f"{each['source']} ({each['disease']}, {each['unit']})" for each in sources)
        raise GammawatchError(
            f"{hub.path} asks for {asked}. The forecasts are of: {held}. "
            "Name a source of your own with --source, and set its `disease` and `unit`."
        )
    if len(names_found := dict.fromkeys(repr(match.target.name) for match in found)) > 1:
        raise UsageError(f"{hub.path}: choose one of {', '.join(names_found)} with --target.")
    return found


def _named(patterns: Mapping[str, str], target: Target) -> str | None:
    about = target.metadata
    words = " ".join([target.name, about.target_name, about.target_units]).replace("_", " ").casefold()
    return next((name for name, pattern in patterns.items() if re.search(pattern, words)), None)


def _measure(target: Target) -> str:
    return "deaths" if _named(_UNITS, target) == "deaths" else "cases"


def _answers(source: Mapping[str, Any], target: Target, *, named: bool) -> bool:
    """A source that the user names is believed, unless it is known to count something else."""
    disease, unit = _named(_DISEASES, target), _named(_UNITS, target)
    if named and source["disease"] not in _DISEASES:
        return unit is None or (unit == "rate") == (source["unit"] == "rate")
    same_disease = source["disease"] == disease or (named and disease is None)
    return same_disease and (unit in ("deaths", source["unit"]) or (named and unit is None))


def _locations(target: Target, regions: Collection[str]) -> dict[str, Any]:
    from tasks.ingest.regions import gazetteer  # It is slow to load, and other exports do without it.

    lookups = (gazetteer.by_fips, gazetteer.by_code, gazetteer.subdivision_by_code, gazetteer.by_name)
    found: dict[str, Any] = {}
    for location in target.allowed("location"):
        known = [place.region for look_up in lookups if (place := look_up(str(location)))]
        if region := next((code for code in (location, *known) if code in regions), None):
            found.setdefault(region, location)
    return found
