"""Which routes hear of which notices."""

from collections.abc import Collection, Mapping

from tasks.notices.ledger import Audience, Ledger, Notice
from tasks.options.notices import Route


def route(ledger: Ledger, routes: Mapping[str, Route]) -> None:
    """Address each new notice, once: a route that is added later gets no history.

    A run by hand may lack routes that the scheduled runs have, so those of earlier runs count too.
    """
    ledger.audiences |= {
        name: Audience(regions=one.regions, kinds=one.kinds, diseases=one.diseases)
        for name, one in routes.items()
    }
    for notice in ledger.notices:
        if notice.pending is None:
            notice.pending = [name for name, one in ledger.audiences.items() if _hears(one, notice)]


def _hears(one: Audience, notice: Notice) -> bool:
    spellings = {spelling.casefold() for spelling in (notice.region, notice.region_name) if spelling}
    in_regions = not (one.regions and spellings) or any(
        typed.casefold() in spellings for typed in one.regions
    )
    diseases = {typed.casefold() for typed in one.diseases}
    of_disease = not (one.diseases and notice.region) or notice.disease in diseases
    of_kind = not one.kinds or notice.kind in one.kinds or notice.withdraws in one.kinds
    return in_regions and of_disease and of_kind


def unknown_diseases(routes: Mapping[str, Route], stored: Collection[str]) -> list[str]:
    """Only notes: the disease may be in a feed that is yet to come."""
    return [
        f"Route {name} hears of {typed!r}, which no feed has; there are {', '.join(sorted(stored))}."
        for name, one in routes.items()
        for typed in one.diseases
        if typed.casefold() not in stored
    ]
