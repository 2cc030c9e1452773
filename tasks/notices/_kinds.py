"""What a notice is, by the declarations of the kinds."""

from tasks.notices.ledger import Notice
from warehouse._topics import TOPIC_OF, growth, kind_named
from warehouse._topics.declaration import Kind, Topic
from warehouse._topics.general import LATE_ALERT


def kind_of(notice: Notice) -> Kind:
    return LATE_ALERT if notice.is_late_alert else kind_named(notice.kind)


def topic_of(notice: Notice) -> Topic | None:
    """A withdrawal and an alert that is told late belong to the topic that they speak of."""
    if notice.is_late_alert:
        return TOPIC_OF.get(notice.repeats or growth.GROWTH.name)
    return TOPIC_OF.get(notice.withdraws or notice.kind)


def leaves_open(notice: Notice) -> bool | None:
    """Whether its topic's alert is open after it. None if it neither opens nor ends one."""
    if notice.is_late_alert:
        return True
    effect = kind_named(notice.withdraws or notice.kind).effect
    return None if effect is None else (effect == "opens") != bool(notice.withdraws)


def is_good_news(notice: Notice) -> bool:
    return leaves_open(notice) is False and kind_of(notice).effect != "lapses"


def is_urgent(notice: Notice) -> bool:
    """It opens an alert, or tells of a finding that needs none."""
    return notice.is_late_alert or (notice.kind in TOPIC_OF and leaves_open(notice) is not False)
