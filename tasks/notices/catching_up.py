"""Telling a route of what stands open and it has not heard of, so that no all-clear comes out of the blue."""

from collections.abc import Mapping, Sequence
from itertools import groupby

from tasks.notices.brief import heading, line, listed
from tasks.notices.ledger import Audience
from tasks.notices.news import Newsdesk
from tasks.notices.standings import Standing
from warehouse.tables.signals import NOTED_LEVELS

# Of each source: so many regions get a line, and so many more are named.
_MOST_LINES, _MOST_NAMES = 10, 50


def catch_up(desk: Newsdesk, standings: Mapping[str, Standing]) -> None:
    """Call it once the run's notices are routed. `standings` has each series by its best source."""
    ledger = desk.ledger
    for told in ledger.told.values():  # A route that was removed is new if it comes back.
        told.routes = {name: knows for name, knows in told.routes.items() if name in ledger.audiences}
    present = {key: best for key, best in standings.items() if best.date >= ledger.told[key].seen_until}
    # Beside live feeds, what an archive ended on is history.
    if not all(best.is_archive for best in present.values()):
        present = {key: best for key, best in present.items() if not best.is_archive}
    late: dict[str, list[str]] = {}
    for name, audience in ledger.audiences.items():
        levels_sent = {notice.series for notice in ledger.waiting_for(name) if notice.kind == "level"}
        unheard = []
        for key, best in present.items():
            told = ledger.told[key]
            if not audience.covers(best.place):
                told.routes.pop(name, None)
                continue
            is_new, knows = name not in told.routes, told.routes.get(name, False)
            is_audible = not audience.silences(best.figures)
            learns = is_audible and not knows and told.is_open and best.is_open(best.date)
            told.routes[name] = learns or (knows and told.is_open)
            if learns and (audience.takes("growth") or audience.takes("standing")):
                if is_new:
                    unheard.append(best)
                else:
                    late.setdefault(key, []).append(name)
            elif is_new and is_audible and key not in levels_sent and _wants_level(audience, best):
                unheard.append(best)
        if unheard:
            _tell_of_all(desk, name, unheard)
    for key, names in late.items():
        _tell_of_one(desk, key, present[key], names)


def _wants_level(audience: Audience, best: Standing) -> bool:
    is_noted = best.figures is not None and best.figures.level in NOTED_LEVELS
    return is_noted and (audience.takes("level") or audience.takes("standing"))


def _tell_of_one(desk: Newsdesk, key: str, best: Standing, routes: list[str]) -> None:
    """The region has passed these routes' `least_level` since its alert opened."""
    alert = best.last_alert(best.date)
    assert alert
    fields = {"alert_id": alert.alert_id, "date": best.date, "message": best.restated(alert)}
    name = f"{best.source}:{best.region}:standing:{best.date}"
    desk.add(name, key, best, kind="standing", pending=routes, **fields)


def _tell_of_all(desk: Newsdesk, route: str, unheard: Sequence[Standing]) -> None:
    by_source = groupby(sorted(unheard, key=lambda best: best.source), lambda best: best.source)
    sections = sorted((_worst_first(list(own)) for _, own in by_source), key=lambda own: _rank(own[0]))
    lines = [f"{_counted(unheard)}. Later notices tell what changes."]
    for own in reversed(sections):
        day = max(best.figures.date for best in own if best.figures)
        counted = f" {_counted(own)}." if len(sections) > 1 else ""
        lines += ["", heading(own[0].place, day, desk.now.date()) + counted]
        lines += [line(best.place, [], best.figures, day) for best in own[:_MOST_LINES]]
        for is_open, label in ((True, "Also under an alert"), (False, "Also at a raised level")):
            if rest := [best.place for best in own[_MOST_LINES:] if best.is_open(best.date) == is_open]:
                lines.append(f"{label}: {listed(rest, _MOST_NAMES)}.")
    day = max(best.date for best in unheard)
    fields = {"kind": "standing", "date": day, "message": "\n".join(lines), "pending": [route]}
    desk.ledger.add(f"standing:{route}:{day}", queued_at=desk.now, run_id=desk.run_id, **fields)


def _worst_first(standings: Sequence[Standing]) -> list[Standing]:
    return sorted(standings, key=_rank, reverse=True)


def _rank(best: Standing) -> tuple[float, ...]:
    level, *size = best.figures.severity if best.figures else (0,)
    return (level, best.is_open(best.date), *size)


def _counted(standings: Sequence[Standing]) -> str:
    alerts = sum(best.is_open(best.date) for best in standings)
    others = len(standings) - alerts
    parts = [
        alerts and f"{alerts} growth {'alert is' if alerts == 1 else 'alerts are'} open",
        others
        and f"{others} {'other ' if alerts else ''}{'region is' if others == 1 else 'regions are'} "
        "at a moderate level or above",
    ]
    return ", and ".join(part for part in parts if part)
