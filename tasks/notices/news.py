"""What is news: the difference between what a region's best source says and what people were told.

States are compared, not lists of alerts, so a revision or a change of source that moves an alert by a
few days tells nothing twice, and after a gap only the present state is told.
"""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from tasks.notices.ledger import Ledger, Notice, Told
from tasks.notices.standings import SAME_EVENT, Alert, LevelChange, Standing
from warehouse.tables.signals import NOTED_LEVELS

# How long two sources may disagree before the best one overrules the last word.
PATIENCE = dt.timedelta(days=14)
# An alert that nobody was told of and that closed longer ago than this is history.
CATCH_UP = dt.timedelta(days=28)
# A withdrawal of something older than this is marked in `alerts` but not sent.
MEMORY = dt.timedelta(days=90)


@dataclass(frozen=True)
class Newsdesk:
    ledger: Ledger
    run_id: str
    now: dt.datetime

    def begin_watching(self, key: str, best: Standing) -> None:
        """Take the present as known, and tell nothing."""
        told, last = self.ledger.told.get(key), best.last_alert(best.date)
        # An alert that people were sent stays open: the next review tells them how it ended.
        if told and (told.is_open == best.is_open(best.date) or (told.is_open and told.was_sent)):
            told.seen_until = max(told.seen_until, best.date)
        elif not told or best.date >= told.seen_until:
            told = self.ledger.told[key] = Told(seen_until=best.date)
            if last:
                told.kind, told.source, told.date = last.kind, best.source, last.date
                told.place = best.place if told.is_open else None

    def review(
        self, key: str, best: Standing, accounts: Mapping[str, Standing], sent: Sequence[Notice]
    ) -> None:
        """`accounts` has the region by every source of the disease; `sent` its earlier notices."""
        told = self.ledger.told[key]
        if best.date < told.seen_until:
            return  # A look at the past, by --until.
        for notice in sent:
            if own := accounts.get(notice.source or ""):
                self._check_ground(key, notice, own, best)
        if alert := _turn(told, best):
            if not _is_doubtful(alert, best):
                self._announce(key, alert, best)
        elif told.is_open and not best.is_open(best.date):
            self._overrule(key, best, accounts.get(told.source or ""))
        self._review_level(key, best)
        told.seen_until = best.date

    def welcome(self, key: str, best: Standing) -> None:
        """A region joins a watched source: its open alert is news, as is a level reached lately."""
        self.ledger.told[key] = Told(seen_until=best.date, levels={})
        self.review(key, best, {}, ())

    def lose_sight(self, key: str) -> None:
        """No source has the region any more."""
        told = self.ledger.told[key]
        if not (told.is_open and told.was_sent):
            return
        sent = self.ledger.find(told.notice_id)
        if place := sent.place if sent else told.place:
            gone = Standing.without_reports(place, told.seen_until)
            message = (
                f"{gone.name}, {gone.date}: the growth alert has lapsed: no feed has the region any more. "
                f"This is not an all-clear: {gone.subject} may still be growing."
            )
            alert_id = f"{gone.source}:{gone.region}:lapsed:{gone.date}"
            self._announce(key, Alert(alert_id, "lapsed", gone.date, None, message), gone)

    def add(self, name: str, key: str, account: Standing, **fields: object) -> Notice:
        about = account.place.model_dump() | {"series": key, "figures": account.figures}
        return self.ledger.add(name, queued_at=self.now, run_id=self.run_id, **about, **fields)

    def _check_ground(self, key: str, notice: Notice, own: Standing, best: Standing) -> None:
        if notice.withdrawn or not notice.date or own.date < notice.date:
            return
        if own.bears_out(notice.kind, notice.date):
            return
        notice.withdrawn = True
        told, last = self.ledger.told[key], best.last_alert(best.date)
        is_superseded = told.notice_id != notice.notice_id or (last and last.date > notice.date)
        if is_superseded or told.is_open == best.is_open(best.date):
            return
        if notice.kind == "growth":
            cause = "no longer shows the growth behind the alert"
        else:
            cause = "shows the alert as still open, despite the notice"
        if own.date - notice.date <= MEMORY:
            self._withdraw(key, notice, own, f"after a revision of data or settings, {own.source} {cause}")
        told.kind = None if told.is_open else "growth"
        told.date, told.notice_id = told.date if told.is_open else None, None
        told.place = own.place if told.is_open else None

    def _overrule(self, key: str, best: Standing, teller: Standing | None) -> None:
        """The best source never opened the alert that people were told of."""
        if teller and teller.is_open(teller.date) and best.date - teller.date <= PATIENCE:
            return
        told = self.ledger.told[key]
        if notice := self.ledger.find(told.notice_id):
            notice.withdrawn = True
            cause = "no longer shows the growth behind the alert"
            if notice.source != best.source:
                cause = "is now its best source, and does not bear out the alert"
            self._withdraw(key, notice, best, f"{best.source} {cause}")
        elif told.was_sent:  # By the notice of what stood open, which names no single alert.
            message = f"{best.name}: {best.source} no longer shows a growth alert on {best.subject}."
            fields = {"kind": "withdrawn", "withdraws": "growth", "date": best.date, "message": message}
            self.add(f"{best.source}:{best.region}:withdrawn:{best.date}", key, best, **fields)
        told.kind = told.date = told.notice_id = told.place = None

    def _announce(self, key: str, alert: Alert, best: Standing) -> None:
        told = self.ledger.told[key]
        is_history = alert.kind != "growth" and not told.was_sent and best.date - alert.date > CATCH_UP
        told.kind, told.source, told.date = alert.kind, best.source, alert.date
        told.notice_id = told.place = None
        if is_history:
            return
        message = best.restated(alert) if _is_outdated(alert.date, best) else alert.message
        told.notice_id = self.add(alert.alert_id, key, best, **vars(alert) | {"message": message}).notice_id

    def _withdraw(self, key: str, notice: Notice, account: Standing, cause: str) -> None:
        about = f" on {account.subject}" if account.disease else ""
        fields = {
            "kind": "withdrawn",
            "withdraws": notice.kind,
            "alert_id": notice.alert_id,
            "date": account.date,
            "message": f"{account.name}: {cause} of {notice.date}{about}, which is withdrawn.",
        }
        self.add(f"{notice.notice_id}:withdrawn", key, account, **fields)

    def _review_level(self, key: str, best: Standing) -> None:
        """Tell of the present level once in a wave. A level that a revision takes back is not withdrawn."""
        told, now = self.ledger.told[key], best.figures
        if told.levels is None:  # What was reached before watching began, or before an upgrade, is known.
            past = [change for change in best.level_changes if change.date <= told.seen_until]
            told.levels = {level: change.date for change in past for level in _up_to(change.level)}
        if not now or now.level not in NOTED_LEVELS:
            return
        change = best.last_reached(now.level)
        is_recent = change and told.seen_until - change.date <= SAME_EVENT
        if change and is_recent and told.levels.get(now.level, dt.date.min) < change.wave_start:
            self._announce_level(key, change, best)
        told.levels |= dict.fromkeys(_up_to(now.level), best.date)

    def _announce_level(self, key: str, change: LevelChange, best: Standing) -> None:
        message = change.message
        if _is_outdated(change.date, best) or (best.figures and best.figures.level != change.level):
            message = best.with_figures(f"{best.subject} reached a {change.level} level on {change.date}")
        name = f"{best.source}:{best.region}:level:{change.date}"
        self.add(name, key, best, kind="level", level=change.level, date=change.date, message=message)


def _turn(told: Told, best: Standing) -> Alert | None:
    """The one alert that takes people from what they were told to the present state."""
    last = best.last_alert(best.date)
    if not last:
        return None
    if told.is_open == (last.kind == "growth"):
        reopened = told.is_open and best.is_open(told.seen_until) and last.date > told.seen_until
        return last if reopened else None
    if told.date is None or last.date > min(told.date, told.seen_until):
        return last
    # The best source never made the turn that people were told of.
    return last if last.kind == "growth" and best.date - told.date > PATIENCE else None


def _is_doubtful(alert: Alert, best: Standing) -> bool:
    """A revision can date an all-clear in the past while today's figures point to growth. It then waits."""
    return alert.kind == "all_clear" and best.may_grow and best.date - alert.date <= PATIENCE


def _is_outdated(day: dt.date, best: Standing) -> bool:
    return best.figures is not None and best.figures.supersede(day)


def _up_to(level: str) -> Sequence[str]:
    return NOTED_LEVELS[: NOTED_LEVELS.index(level) + 1]
