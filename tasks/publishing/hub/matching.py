"""Which of our sources answers which of a hub's targets, and which region is which of its locations."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any

from models.forecast.rate_change import CATEGORIES
from tasks.ingest.publishers import publisher_of
from tasks.publishing.hub.rules import Hub, Target, dates_among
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
_EMERGENCY_VISITS = re.compile(r"\bed visit|emergency")
_SOURCES = """
SELECT source, disease, coalesce(unit, 'cases') AS unit, rate_ceiling, address,
    list(DISTINCT region) AS regions
FROM sources JOIN forecasts USING (source) WHERE coalesce(source = $source, parent_source IS NULL)
GROUP BY source, disease, unit, rate_ceiling, address, priority ORDER BY priority
"""
# ERVISS gives these countries' rates per 100 consultations, and RespiCast multiplies them by 1,000.
_RESPICAST_FACTORS = dict.fromkeys(("CYP", "LUX", "MLT"), 1000.0)


class Kind(Enum):
    WEEKS_AHEAD = auto()
    RATE_CHANGE = auto()
    PEAK_WEEK = auto()
    PEAK_SIZE = auto()


@dataclass(frozen=True)
class Match:
    target: Target
    source: str
    measure: str
    # By region, as the hub writes them.
    locations: dict[str, Any]
    kind: Kind = Kind.WEEKS_AHEAD
    # By region, what turns our values into the hub's, if it has another scale.
    factors: Mapping[str, float] = field(default_factory=dict)


def matches(connection: Connection, hub: Hub, source: str | None, name: str | None) -> list[Match]:
    """Each target that we can answer, once for each set of rounds that has it, with the best source.

    The first is the main one, whose forecasts decide the round.
    """
    offered = [(target, kind) for target in hub.targets if (kind := kind_of(target))]
    wanted = [(target, kind) for target, kind in offered if name in (None, target.name)]
    if not wanted:
        names = ", ".join(dict.fromkeys(repr(target.name) for target, _ in offered)) or "none"
        raise UsageError(f"{hub.path}: its targets of a kind that gammawatch forecasts are: {names}.")
    sources = records(connection, _SOURCES, {"source": source})
    if not sources:
        raise GammawatchError("There are no forecasts to export; the table `forecast_status` says why.")
    found = []
    for target, kind in wanted:
        fitting = [
            _match(target, kind, each) for each in sources if _answers(each, target, named=source is not None)
        ]
        if best := max(fitting, key=lambda match: len(match.locations), default=None):
            found.append(best)
    if not found:
        asked = "; ".join(f"{target.name!r} ({target.metadata.target_name})" for target, _ in wanted)
        held = "; ".join(f"{each['source']} ({each['disease']}, {each['unit']})" for each in sources)
        raise GammawatchError(
            f"{hub.path} asks for {asked}. The forecasts are of: {held}. "
            "Name a source of your own with --source, and set its `disease` and `unit`."
        )
    _check_one_each(hub, found)
    return sorted(found, key=lambda match: (match.kind.value, not match.locations, _is_share(match.target)))


def _check_one_each(hub: Hub, found: Sequence[Match]) -> None:
    """One series cannot be the answer to two different counts."""
    names: dict[tuple[str, str, Kind], dict[str, None]] = defaultdict(dict)
    for match in found:
        names[match.source, match.measure, match.kind][repr(match.target.name)] = None
    if rivals := next((each for each in names.values() if len(each) > 1), None):
        raise UsageError(f"{hub.path}: choose one of {', '.join(rivals)} with --target.")


def kind_of(target: Target) -> Kind | None:
    if target.is_weekly_quantiles:
        return Kind.WEEKS_AHEAD
    if not (target.rounds and target.allowed("location")):
        return None
    categories = target.output_ids("pmf")
    # Another hub's categories would have other thresholds.
    if target.name == "wk flu hosp rate change" and set(categories) == set(CATEGORIES):
        return Kind.RATE_CHANGE
    if "peak" not in _words(target) or target.allowed("horizon"):
        return None
    if categories and len(dates_among(categories)) == len(categories):
        return Kind.PEAK_WEEK
    return Kind.PEAK_SIZE if target.output_ids("quantile") and "week" not in target.name else None


def _words(target: Target) -> str:
    about = target.metadata
    return " ".join([target.name, about.target_name, about.target_units]).replace("_", " ").casefold()


def _named(patterns: Mapping[str, str], target: Target) -> str | None:
    words = _words(target)
    return next((name for name, pattern in patterns.items() if re.search(pattern, words)), None)


def _unit(target: Target) -> str | None:
    return "admissions" if kind_of(target) is Kind.RATE_CHANGE else _named(_UNITS, target)


def _is_share(target: Target) -> bool:
    return bool(re.search(r"\bprop(ortion)?\b", _words(target)))


def _answers(source: Mapping[str, Any], target: Target, *, named: bool) -> bool:
    """A source that the user names is believed, unless it is known to count something else."""
    disease, unit = _named(_DISEASES, target), _unit(target)
    # Visits and positive tests are both percentages of one disease.
    if _EMERGENCY_VISITS.search(_words(target)) and not (named or _family(source) == "nssp"):
        return False
    if named and source["disease"] not in _DISEASES:
        return unit is None or (unit == "rate") == (source["unit"] == "rate")
    same_disease = source["disease"] == disease or (named and disease is None)
    return same_disease and (unit in ("deaths", source["unit"]) or (named and unit is None))


def _family(source: Mapping[str, Any]) -> str | None:
    publisher = publisher_of(source["source"])
    return publisher.family if publisher else None


def _match(target: Target, kind: Kind, source: Mapping[str, Any]) -> Match:
    measure = "deaths" if _unit(target) == "deaths" else "cases"
    locations = _locations(target, source["regions"])
    return Match(target, source["source"], measure, locations, kind, _factors(target, source))


def _factors(target: Target, source: Mapping[str, Any]) -> dict[str, float]:
    is_erviss = _family(source) == "erviss-rates" or "ILIARIRates" in (source["address"] or "")
    if target.is_respicast and is_erviss:
        return _RESPICAST_FACTORS
    if not _is_share(target):
        return {}
    if not source["rate_ceiling"]:
        raise GammawatchError(
            f"{target.name!r} is a proportion, and the scale of {source['source']} is unknown. Set its "
            "rate_ceiling to 100 for a percentage or 1 for a proportion, and run again."
        )
    return dict.fromkeys(source["regions"], 1 / source["rate_ceiling"])


def _locations(target: Target, regions: Collection[str]) -> dict[str, Any]:
    from tasks.ingest.regions import gazetteer  # It is slow to load, and other exports do without it.

    lookups = (gazetteer.by_fips, gazetteer.by_code, gazetteer.subdivision_by_code, gazetteer.by_name)
    found: dict[str, Any] = {}
    for location in target.allowed("location"):
        known = [place.region for look_up in lookups if (place := look_up(str(location)))]
        if region := next((code for code in (location, *known) if code in regions), None):
            found.setdefault(region, location)
    return found
