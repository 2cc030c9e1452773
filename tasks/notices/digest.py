"""The words of what a route gets from a run: in full, or in short for services such as SMS."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from itertools import groupby
from urllib.parse import urlencode

from tasks.notices.ledger import Notice
from tasks.notices.markup import Link, Paragraph, Style

# In the order of urgency: the heading, and what one and several of the kind are called.
_WORDS = {
    "growth": ("GROWTH", "growth alert", "growth alerts"),
    "withdrawn": ("WITHDRAWN", "withdrawal", "withdrawals"),
    "all_clear": ("ALL CLEAR", "all-clear", "all-clears"),
    "lapsed": ("LAPSED", "lapsed alert", "lapsed alerts"),
    "run_failed": ("RUN FAILED", "failed run", "failed runs"),
    "feed_stale": ("STALE FEED", "stale feed", "stale feeds"),
}
_OLD_AFTER_DAYS = 21
_SUMMARY_FROM = 8
_NAMES_IN_SUMMARY = 6


def title(notices: Sequence[Notice]) -> str:
    return f"gammawatch: {_counted(notices)}"


def body(notices: Sequence[Notice], report: str, today: date) -> str:
    """The whole digest as plain text."""
    paragraphs = [paragraph(notice, report, today) for notice in in_order(notices)]
    return Style().write([*summary(notices), *paragraphs])


def in_order(notices: Sequence[Notice]) -> list[Notice]:
    """The most urgent news first, disease by disease; one series' notices stay in the order of events."""
    last_kind = {notice.subject: notice.kind for notice in notices}
    return sorted(notices, key=lambda notice: (list(_WORDS).index(last_kind[notice.subject]), notice.subject))


def summary(notices: Sequence[Notice]) -> list[Paragraph]:
    """A line for each disease, when there are too many notices to take in at a glance."""
    regional = [notice for notice in notices if notice.region]
    if len(regional) < _SUMMARY_FROM:
        return []
    lines = []
    for counted, _ in Counter(map(_what, regional)).most_common():
        own = [notice for notice in regional if _what(notice) == counted]
        lines.append(f"{counted}: {_counted(own)}.{_fastest(own)}")
    return [["SUMMARY", *lines]]


def paragraph(notice: Notice, report: str, today: date) -> Paragraph:
    lines: list[str | Link] = [f"{_WORDS[notice.kind][0]}: {_one_line(notice.message)}"]
    if notice.region and notice.date:
        age = (today - notice.date).days
        old = f" This is old data: {age:,} days ago." if age > _OLD_AFTER_DAYS else ""
        counted = f" ({_what(notice)})" if notice.disease else ""
        lines += [f"Source: {notice.source}{counted}, {notice.date}.{old}", Link(region_link(report, notice))]
    return [*lines, f"Notice {_one_line(notice.notice_id)}"]


def in_short(notices: Sequence[Notice]) -> Paragraph:
    """The names alone, under what they have in common."""
    lines = []
    for (kind, counted), group in groupby(notices, lambda notice: (notice.kind, _what(notice))):
        own, heading = list(group), _WORDS[kind][0]
        if own[0].region:
            days = sorted({str(notice.date) for notice in own})
            span = days[0] if len(days) == 1 else f"{days[0]} to {days[-1]}"
            lines.append(f"{heading} {counted}, {span}: {', '.join(map(_place, own))}")
        else:
            lines += [f"{heading}: {_one_line(notice.message)}" for notice in own]
    return lines


def region_link(report: str, notice: Notice) -> str:
    return f"{report.partition('#')[0]}#{urlencode({'region': notice.region, 'source': notice.source})}"


def _counted(notices: Sequence[Notice]) -> str:
    counts = Counter(notice.kind for notice in notices)
    return ", ".join(
        f"{counts[kind]} {words[1 if counts[kind] == 1 else 2]}"
        for kind, words in _WORDS.items()
        if counts[kind]
    )


def _what(notice: Notice) -> str:
    """Such as `influenza admissions`."""
    return " ".join(filter(None, [notice.disease or notice.source, notice.unit]))


def _fastest(notices: Sequence[Notice]) -> str:
    latest = {notice.subject: notice for notice in notices}.values()
    growing = sorted((one for one in latest if one.kind == "growth"), key=lambda one: -(one.total_rate or 0))
    names, more = ", ".join(map(_place, growing[:_NAMES_IN_SUMMARY])), len(growing) - _NAMES_IN_SUMMARY
    return f" Growing: {names}{f' and {more} more' if more > 0 else ''}." if growing else ""


def _place(notice: Notice) -> str:
    return _one_line(notice.region_name or notice.region or "")


def _one_line(text: str) -> str:
    """A line break in a region's name could pass for a notice of its own."""
    return " ".join(text.split())
