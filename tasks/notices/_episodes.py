"""The news on a topic whose alert opens and ends.

States are compared, not lists of alerts, so a revision or a change of source that moves an alert by a
few days tells nothing twice, and after a gap only the present state is told.
"""

import datetime as dt
from collections.abc import Mapping, Sequence

from tasks.notices._review import Review
from tasks.notices.ledger import Notice, Told
from tasks.notices.standings import Alert, Standing
from warehouse._topics import TOPIC_OF, kind_named, opens
from warehouse._topics.general import WITHDRAWN

# How long two sources may disagree before the best one overrules the last word.
PATIENCE = dt.timedelta(days=14)
# An alert that nobody was told of and that closed longer ago than this is history.
CATCH_UP = dt.timedelta(days=28)
# A withdrawal of something older than this is marked in `alerts` but not sent.
MEMORY = dt.timedelta(days=90)


class Episodes(Review):
    def begin_watching(self, best: Standing) -> bool:
        """Take the present as known. Returns whether that takes the place of another last word."""
        told = self.told if self.is_watched else None
        # An alert that people were sent stays open: the next review tells them how it ended.
        if told and (told.is_open == self._is_open(best) or (told.is_open and told.was_sent)):
            told.seen_until = max(told.seen_until, best.date)
            return False
        if told and best.date < told.seen_until:
            return False
        self.begin_with(present := Told(seen_until=best.date))
        if last := self._last(best):
            present.kind, present.source, present.date = last.kind, best.source, last.date
            present.place = best.place if present.is_open else None
        return told is not None

    def review(self, best: Standing, accounts: Mapping[str, Standing], sent: Sequence[Notice]) -> None:
        for notice in sent:
            if TOPIC_OF.get(notice.kind) is self.topic and (own := accounts.get(notice.source or "")):
                self._check_ground(notice, own, best)
        if alert := self._turn(best):
            if not _is_doubtful(alert, best):
                self._announce(alert, best)
        elif self.told.is_open and not self._is_open(best):
            self._overrule(best, accounts.get(self.told.source or ""))

    def lose_sight(self) -> None:
        told, lapse = self.told, self.topic.kind_that("lapses")
        if not (lapse and told.is_open and told.was_sent):
            return
        sent = self.ledger.find(told.notice_id)
        if place := sent.place if sent else told.place:
            gone = Standing.without_reports(place, told.seen_until)
            message = (
                f"{gone.name}, {gone.date}: the {self.topic.opener.one} has lapsed: "
                f"no feed has the region any more. {self.topic.unseen.format(subject=gone.subject)}"
            )
            alert_id = f"{gone.source}:{gone.region}:{lapse.name}:{gone.date}"
            self._announce(Alert(alert_id, lapse.name, gone.date, None, message), gone)

    def _last(self, account: Standing) -> Alert | None:
        return account.last_alert(account.date, self.topic)

    def _is_open(self, account: Standing) -> bool:
        return account.is_open(account.date, self.topic)

    @property
    def _groundless(self) -> str:
        return f"no longer shows {self.topic.ground} behind the alert"

    def _turn(self, best: Standing) -> Alert | None:
        """The one alert that takes people from what they were told to the present state."""
        told, last = self.told, self._last(best)
        if not last:
            return None
        if told.is_open == opens(last.kind):
            was_open = told.is_open and best.is_open(told.seen_until, self.topic)
            return last if was_open and last.date > told.seen_until else None
        if told.date is None or last.date > min(told.date, told.seen_until):
            return last
        # The best source never made the turn that people were told of.
        return last if opens(last.kind) and best.date - told.date > PATIENCE else None

    def _check_ground(self, notice: Notice, own: Standing, best: Standing) -> None:
        if notice.withdrawn or not notice.date or own.date < notice.date:
            return
        if own.bears_out(notice.kind, notice.date):
            return
        notice.withdrawn = True
        told, last = self.told, self._last(best)
        is_superseded = told.notice_id != notice.notice_id or (last and last.date > notice.date)
        if is_superseded or told.is_open == self._is_open(best):
            return
        cause = "shows the alert as still open, despite the notice"
        if opens(notice.kind):
            cause = self._groundless
        if own.date - notice.date <= MEMORY:
            self._withdraw(notice, own, f"after a revision of data or settings, {own.source} {cause}")
        told.kind = None if told.is_open else self.topic.opener.name
        told.date, told.notice_id = told.date if told.is_open else None, None
        told.place = own.place if told.is_open else None

    def _overrule(self, best: Standing, teller: Standing | None) -> None:
        """The best source never opened the alert that people were told of."""
        if teller and self._is_open(teller) and best.date - teller.date <= PATIENCE:
            return
        told, opener = self.told, self.topic.opener
        if notice := self.ledger.find(told.notice_id):
            notice.withdrawn = True
            cause = self._groundless
            if notice.source != best.source:
                cause = "is now its best source, and does not bear out the alert"
            self._withdraw(notice, best, f"{best.source} {cause}")
        elif told.was_sent:  # By the notice of what stood open, which names no single alert.
            alert = f"{'an' if opener.one[0] in 'aeiou' else 'a'} {opener.one}"
            message = f"{best.name}: {best.source} no longer shows {alert} on {best.subject}."
            fields = {"kind": WITHDRAWN.name, "withdraws": opener.name, "date": best.date, "message": message}
            self.queue(f"{best.source}:{best.region}:{WITHDRAWN.name}:{best.date}", self.key, best, **fields)
        told.kind = told.date = told.notice_id = told.place = None

    def _announce(self, alert: Alert, best: Standing) -> None:
        told = self.told
        is_history = not opens(alert.kind) and not told.was_sent and best.date - alert.date > CATCH_UP
        told.kind, told.source, told.date, told.place = alert.kind, best.source, alert.date, None
        told.notice_id = None if is_history else self.tell(alert, best).notice_id

    def _withdraw(self, notice: Notice, account: Standing, cause: str) -> None:
        about = f" on {account.subject}" if account.disease else ""
        fields = {
            "kind": WITHDRAWN.name,
            "withdraws": notice.kind,
            "alert_id": notice.alert_id,
            "date": account.date,
            "message": f"{account.name}: {cause} of {notice.date}{about}, which is withdrawn.",
        }
        self.queue(f"{notice.notice_id}:{WITHDRAWN.name}", self.key, account, **fields)


def _is_doubtful(alert: Alert, best: Standing) -> bool:
    """A revision can date an all-clear in the past while today's figures point to growth. It then waits."""
    return kind_named(alert.kind).ends_growth and best.may_grow and best.date - alert.date <= PATIENCE
