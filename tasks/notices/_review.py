"""What the review of any topic has to hand."""

from collections.abc import Callable
from dataclasses import dataclass

from tasks.notices.ledger import Ledger, Notice, Told
from tasks.notices.standings import Alert, LevelChange, Standing
from warehouse._topics.declaration import Topic


@dataclass(frozen=True)
class Review:
    """One series and topic. `queue` takes a notice's name, the key, the account and its other fields."""

    ledger: Ledger
    topic: Topic
    key: str
    queue: Callable[..., Notice]

    @property
    def is_watched(self) -> bool:
        return self.key in self.ledger.topics[self.topic.name]

    @property
    def told(self) -> Told:
        return self.ledger.topics[self.topic.name][self.key]

    def begin_with(self, told: Told) -> None:
        self.ledger.topics[self.topic.name][self.key] = told

    def tell(self, alert: Alert, best: Standing) -> Notice:
        message = best.restated(alert) if is_outdated(alert, best) else alert.message
        fields = {name: getattr(alert, name) for name in ("alert_id", "kind", "date", "total_rate")}
        return self.queue(alert.alert_id, self.key, best, message=message, **fields)


def is_outdated(finding: Alert | LevelChange, best: Standing) -> bool:
    return best.figures is not None and best.figures.supersede(finding.date)
