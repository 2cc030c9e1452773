"""Packing whole notices into messages that a service takes."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date

from tasks.notices import digest
from tasks.notices._kinds import is_urgent
from tasks.notices.ledger import Notice
from tasks.notices.markup import Paragraph
from tasks.notices.services import Service
from tasks.options.notices import Route

# Below this, each message rings a phone: such a service gets the short form in place of many.
_SMALL_BYTES = 1500
_MOST_SMALL_MESSAGES = 3
_SHORT_TITLE = "gammawatch"
_ROOM_FOR_NUMBER = " (999/999)"
_CUT = "..."


@dataclass(frozen=True)
class Message:
    title: str
    paragraphs: Sequence[Paragraph]
    notices: Sequence[Notice]

    @property
    def is_urgent(self) -> bool:
        return any(map(is_urgent, self.notices))


def pack(
    notices: Sequence[Notice],
    service: Service,
    report: str,
    today: date,
    *,
    with_summary: bool = True,
    most: int | None = None,
    brief: bool = False,
) -> list[Message]:
    """Every notice is in one message, and every message fits. None has over `most` notices."""
    ordered, title = digest.in_order(notices, brief=brief), digest.title(notices)
    lead = digest.summary(ordered, brief=brief) if with_summary else []

    def write(some: Sequence[Notice]) -> list[Paragraph]:
        if brief:
            return digest.in_brief(some, report, today)
        return [digest.paragraph(notice, report, today) for notice in some]

    roomy = title + _ROOM_FOR_NUMBER
    if service.max_bytes >= _SMALL_BYTES or all(service.fits(roomy, write([one])) for one in ordered):
        messages = _fill(ordered, service, roomy, write, lead, most)
        if service.max_bytes >= _SMALL_BYTES or len(messages) <= _MOST_SMALL_MESSAGES:
            return _numbered(messages, title)
    ordered = digest.in_order(notices)
    return _fill(ordered, service, _SHORT_TITLE, lambda some: [digest.in_short(some)], [], most)


def is_brief(route: Route, service: Service, notices: Sequence[Notice]) -> bool:
    if route.form:
        return route.form == "brief"
    return digest.are_many(notices) and not service.is_read_by_programs


def pack_text(title: str, paragraphs: Sequence[Paragraph], service: Service) -> list[Message]:
    """Whole paragraphs where they fit. A small service gets only the first few messages."""
    roomy, messages = title + _ROOM_FOR_NUMBER, []

    def next_message(rest: Sequence[Paragraph]) -> Sequence[Paragraph]:
        count = _most(len(rest), lambda count: service.fits(roomy, rest[:count]))
        return rest[:count] or shortened(rest[:1], service, roomy)

    while paragraphs:
        some = next_message(paragraphs)
        paragraphs = paragraphs[len(some) :]
        if service.fits(roomy, some):  # A link that does not fit cannot be cut.
            messages.append(Message(title, some, ()))
    messages = messages[: _MOST_SMALL_MESSAGES if service.max_bytes < _SMALL_BYTES else None]
    return _numbered(messages, title) or [Message("", shortened([[title]], service, ""), ())]


def shortened(paragraphs: Sequence[Paragraph], service: Service, title: str) -> Sequence[Paragraph]:
    """The first line is cut to fit, so that a link and an id after it stay if they can."""
    (first, *lines), *others = paragraphs
    if service.fits(title, paragraphs) or not isinstance(first, str):
        return paragraphs

    def cut(length: int) -> list[Paragraph]:
        return [[first[:length].rstrip() + _CUT, *lines], *others]

    if not service.fits(title, cut(1)):
        lines, others = [], []
    return cut(_most(len(first), lambda length: service.fits(title, cut(length))))


def _fill(
    notices: Sequence[Notice],
    service: Service,
    title: str,
    write: Callable[[Sequence[Notice]], list[Paragraph]],
    lead: list[Paragraph],
    most: int | None,
) -> list[Message]:
    def next_message(rest: Sequence[Notice], lead: list[Paragraph]) -> Message:
        count = _most(len(rest), lambda count: service.fits(title, [*lead, *write(rest[:count])]))
        if count:
            return Message(title, [*lead, *write(rest[:count])], rest[:count])
        if lead:
            return Message(title, shortened([["\n".join(map(str, lead[0]))]], service, title), ())
        return Message(title, shortened(write(rest[:1]), service, title), rest[:1])

    messages: list[Message] = []
    while notices:
        messages.append(next_message(notices[:most], [] if messages else lead))
        notices = notices[len(messages[-1].notices) :]
    return messages


def _most(limit: int, fits: Callable[[int], bool]) -> int:
    """The largest count up to `limit` that fits. It doubles first, since few of thousands may fit."""
    above = 1
    while above < limit and fits(above):
        above *= 2
    return bisect_left(range(1, min(above, limit) + 1), True, key=lambda count: not fits(count))


def _numbered(messages: Sequence[Message], title: str) -> list[Message]:
    total = len(messages)
    return [
        Message(f"{title} ({number}/{total})" if total > 1 else title, message.paragraphs, message.notices)
        for number, message in enumerate(messages, 1)
    ]
