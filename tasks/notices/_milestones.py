"""The news on a topic whose findings are told once. One that a revision takes back is not withdrawn."""

import datetime as dt
from collections.abc import Sequence

from tasks.notices._review import Review, is_outdated
from tasks.notices.ledger import Told
from tasks.notices.standings import SAME_EVENT, Alert, LevelChange, Standing
from warehouse._topics import TOPIC_OF
from warehouse._topics.level import LEVEL
from warehouse.tables.signals import NOTED_LEVELS


class Milestones(Review):
    """A finding reaches marks: its level and those under it, or else its kind."""

    def begin_watching(self, best: Standing, *, anew: bool) -> None:
        if anew or not self.is_watched:
            self.begin_with(Told(seen_until=best.date))
        self.told.seen_until = max(self.told.seen_until, best.date)

    def review(self, best: Standing) -> None:
        told = self.told
        if told.levels is None:  # What was reached before watching began, or before an upgrade, is known.
            past = [finding for finding in self._findings(best) if finding.date <= told.seen_until]
            told.levels = {mark: finding.date for finding in past for mark in _marks(finding)}
        if self.topic.record == "alerts":
            for finding in {alert.kind: alert for alert in self._listed(best)}.values():
                if self._is_news(finding, finding.kind):
                    self.tell(finding, best)
                told.levels[finding.kind] = max(finding.date, told.levels.get(finding.kind, dt.date.min))
        elif best.figures and (level := best.figures.level) in NOTED_LEVELS:  # Only the present one is told.
            if (change := best.last_reached(level)) and self._is_news(change, level):
                self._tell_level(change, best)
            told.levels |= dict.fromkeys(_up_to(level), best.date)

    def _listed(self, best: Standing) -> list[Alert]:
        return [alert for alert in best.alerts if TOPIC_OF.get(alert.kind) is self.topic]

    def _findings(self, best: Standing) -> Sequence[Alert | LevelChange]:
        return self._listed(best) if self.topic.record == "alerts" else best.level_changes

    def _is_news(self, finding: Alert | LevelChange, mark: str) -> bool:
        known = (self.told.levels or {}).get(mark, dt.date.min)
        is_recent = self.told.seen_until - finding.date <= SAME_EVENT
        return is_recent and known < (finding.wave_start or finding.date - SAME_EVENT)

    def _tell_level(self, change: LevelChange, best: Standing) -> None:
        is_past = is_outdated(change, best) or (best.figures and best.figures.level != change.level)
        message = best.restated(change) if is_past else change.message
        fields = {"kind": LEVEL.name, "level": change.level, "date": change.date, "message": message}
        self.queue(f"{best.source}:{best.region}:{LEVEL.name}:{change.date}", self.key, best, **fields)


def _marks(finding: Alert | LevelChange) -> Sequence[str]:
    return [finding.kind] if isinstance(finding, Alert) else _up_to(finding.level)


def _up_to(level: str) -> Sequence[str]:
    return NOTED_LEVELS[: NOTED_LEVELS.index(level) + 1]
