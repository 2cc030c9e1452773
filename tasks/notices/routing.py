"""Which routes hear of which notices."""

from collections.abc import Collection, Mapping

from tasks.notices._kinds import leaves_open, topic_of
from tasks.notices.ledger import Audience, Ledger, Notice, Told
from tasks.options.diseases import standard_disease
from tasks.options.notices import Route
from warehouse._topics import opens


def route(ledger: Ledger, routes: Mapping[str, Route]) -> None:
    """Address each new notice, once: a route that is added later gets no history."""
    remember(ledger, routes)
    for notice in ledger.notices:
        if notice.pending is None:
            notice.pending = [name for name in ledger.audiences if _hears(ledger, name, notice)]


def remember(ledger: Ledger, routes: Mapping[str, Route]) -> None:
    """A run by hand may lack routes that the scheduled runs have, so those of earlier runs count too."""
    ledger.audiences |= {
        name: Audience.model_validate(one, from_attributes=True) for name, one in routes.items()
    }


def _hears(ledger: Ledger, name: str, notice: Notice) -> bool:
    audience, topic = ledger.audiences[name], topic_of(notice)
    if notice.place and not audience.covers(notice.place):
        return False
    told = ledger.topics[topic.name].get(notice.series or "") if topic else None
    if told and not _follows(name, audience, told, notice):
        return False
    return audience.takes(notice.kind) or notice.withdraws in audience.kinds


def _follows(name: str, audience: Audience, told: Told, notice: Notice) -> bool:
    """Keep track of whether the route knows of the open alert: only then does it hear of its end."""
    knows, is_open = told.routes.get(name), leaves_open(notice)
    if is_open is None:
        return not audience.silences(notice.figures)
    if knows is None and not opens(notice.kind):
        return False
    if is_open:
        told.routes[name] = knows or not audience.silences(notice.figures)
        return told.routes[name]
    told.routes[name] = False
    return bool(knows)


def unknown_diseases(routes: Mapping[str, Route], stored: Collection[str]) -> list[str]:
    """Only notes: the disease may be in a feed that is yet to come."""
    return [
        f"Route {name} hears of {typed!r}, which no feed has; there are {', '.join(sorted(stored))}."
        for name, one in routes.items()
        for typed in one.diseases
        if standard_disease(typed) not in map(standard_disease, stored)
    ]


def unknown_strata(routes: Mapping[str, Route], stored: Collection[str]) -> list[str]:
    there = f"there are {', '.join(stored)}" if stored else "`split_by` gives a source its groups"
    return [
        f"Route {name} hears of the group {typed!r}, which no feed has; {there}."
        for name, one in routes.items()
        for typed in one.strata
        if typed.casefold() not in map(str.casefold, stored)
    ]
