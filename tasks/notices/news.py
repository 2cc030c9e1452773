"""What is news: the difference between what a region's best source says and what people were told.

States are compared, not lists of alerts, so a revision or a change of source that moves an alert by a
few days tells nothing twice.
"""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from tasks.modelling.signals.words import subject
from tasks.notices.ledger import Ledger, Notice, Told

# An alert that a revision moved by no more than this is still the same alert. Weekly reports may need two.
SAME_EVENT = dt.timedelta(days=14)
# How long two sources may disagree before the best one overrules the last word.
PATIENCE = dt.timedelta(days=14)
# After downtime, what both opened and closed longer ago than this is history.
CATCH_UP = dt.timedelta(days=28)
# A withdrawal of something older than this is marked in `alerts` but not sent.
MEMORY = dt.timedelta(days=90)


@dataclass(frozen=True)
class Alert:
    alert_id: str
    kind: str
    date: dt.date
    total_rate: float | None
    message: str


@dataclass(frozen=True)
class Standing:
    """One source's account of one region up to `date`. Its alerts open and close in turn, oldest first."""

    source: str
    region: str
    name: str
    date: dt.date
    alerts: Sequence[Alert]
    disease: str | None = None
    unit: str | None = None

    @property
    def subject(self) -> str:
        return subject(self.disease, self.unit or "cases") if self.disease else "counts"

    def last_alert(self, day: dt.date) -> Alert | None:
        return next((alert for alert in reversed(self.alerts) if alert.date <= day), None)

    def is_open(self, day: dt.date) -> bool:
        last = self.last_alert(day)
        return bool(last and last.kind == "growth")

    def bears_out(self, kind: str, day: dt.date) -> bool:
        """Whether an alert is open (for `growth`) or closed (else) on that day or soon after."""
        days = [day, *(alert.date for alert in self.alerts if day < alert.date <= day + SAME_EVENT)]
        return any(self.is_open(one) == (kind == "growth") for one in days)


@dataclass(frozen=True)
class Newsdesk:
    ledger: Ledger
    run_id: str
    now: dt.datetime

    def begin_watching(self, key: str, best: Standing) -> None:
        """Take the present as known, and tell nothing."""
        told, last = self.ledger.told.get(key), best.last_alert(best.date)
        # An alert that people were sent stays open: the next review tells them how it ended.
        if told and (told.is_open == best.is_open(best.date) or (told.is_open and told.notice_id)):
            told.seen_until = max(told.seen_until, best.date)
        elif not told or best.date >= told.seen_until:
            standing = {"kind": last.kind, "source": best.source, "date": last.date} if last else {}
            self.ledger.told[key] = Told.model_validate({"seen_until": best.date, **standing})

    def review(
        self, key: str, best: Standing, accounts: Mapping[str, Standing], sent: Sequence[Notice]
    ) -> None:
        """`accounts` has the region by every source of the disease; `sent` its earlier notices."""
        told = self.ledger.told[key]
        if best.date < told.seen_until:
            return  # A look at the past, by --until.
        for notice in sent:
            self._check_ground(notice, told, accounts.get(notice.source or ""))
        for alert in self._missed(told, best, accounts) + self._fresh(told, best):
            if (alert.kind == "growth") != told.is_open:
                self._announce(alert, told, best)
        told.seen_until = best.date

    def lose_sight(self, key: str) -> None:
        """No source has the region any more."""
        told = self.ledger.told[key]
        sent = self.ledger.find(told.notice_id) if told.is_open else None
        if sent and sent.source and sent.region:
            name = sent.region_name or sent.region
            gone = Standing(sent.source, sent.region, name, told.seen_until, (), sent.disease, sent.unit)
            message = (
                f"{gone.name}, {gone.date}: the growth alert has lapsed: no feed has the region any more. "
                f"This is not an all-clear: {gone.subject} may still be growing."
            )
            alert_id = f"{gone.source}:{gone.region}:lapsed:{gone.date}"
            self._announce(Alert(alert_id, "lapsed", gone.date, None, message), told, gone)

    def _check_ground(self, notice: Notice, told: Told, own: Standing | None) -> None:
        if notice.withdrawn or not notice.date or not own or own.date < notice.date:
            return
        if own.bears_out(notice.kind, notice.date):
            return
        if notice.kind == "growth":
            cause = "no longer shows the growth behind the alert"
        else:
            cause = "shows the alert as still open, despite the notice"
        notice.withdrawn = True
        if own.date - notice.date <= MEMORY:
            self._withdraw(notice, own, f"after a revision of data or settings, {own.source} {cause}")
        if told.notice_id == notice.notice_id:
            told.kind = None if told.is_open else "growth"
            told.date, told.notice_id = told.date if told.is_open else None, None

    def _missed(self, told: Told, best: Standing, accounts: Mapping[str, Standing]) -> list[Alert]:
        """What the best source now dates on days that were already reviewed."""
        if told.is_open == best.is_open(told.seen_until) or told.is_open == best.is_open(best.date):
            return []
        last = best.last_alert(told.seen_until)
        if last and (told.date is None or last.date > told.date):
            return [last]
        # The best source never made the turn that people were told of.
        waited = told.date is None or best.date - told.date > PATIENCE
        if last and last.kind == "growth":
            return [last] if waited else []
        teller = accounts.get(told.source or "")
        if not (teller and teller.is_open(teller.date) and best.date - teller.date <= PATIENCE):
            if notice := self.ledger.find(told.notice_id):
                notice.withdrawn = True
                self._withdraw(
                    notice, best, f"{best.source}, now its best source, does not bear out the alert"
                )
            told.kind = told.date = told.notice_id = None
        return []

    def _fresh(self, told: Told, best: Standing) -> list[Alert]:
        fresh = [alert for alert in best.alerts if alert.date > told.seen_until]
        if (
            fresh
            and told.is_open != best.is_open(told.seen_until)
            and told.is_open == best.is_open(best.date)
        ):
            return []  # The source has caught up with what was told.
        while len(fresh) > 1 and best.date - fresh[1].date > CATCH_UP:
            fresh = fresh[2:]
        return fresh

    def _announce(self, alert: Alert, told: Told, best: Standing) -> None:
        # Nobody needs to hear that an alert which they were never sent ended long ago.
        is_history = told.is_open and not told.notice_id and best.date - alert.date > CATCH_UP
        told.kind, told.source, told.date = alert.kind, best.source, alert.date
        told.notice_id = None if is_history else self._add(alert.alert_id, best, vars(alert)).notice_id

    def _withdraw(self, notice: Notice, account: Standing, cause: str) -> None:
        about = f" on {account.subject}" if account.disease else ""
        fields = {
            "kind": "withdrawn",
            "withdraws": notice.kind,
            "alert_id": notice.alert_id,
            "date": account.date,
            "message": f"{account.name}: {cause} of {notice.date}{about}, which is withdrawn.",
        }
        self._add(f"{notice.notice_id}:withdrawn", account, fields)

    def _add(self, name: str, account: Standing, fields: Mapping[str, object]) -> Notice:
        place = {"source": account.source, "region": account.region, "region_name": account.name}
        return self.ledger.add(name, queued_at=self.now, run_id=self.run_id, **place, **fields)
