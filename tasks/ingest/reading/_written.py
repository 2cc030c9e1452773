"""What a whole column tells of how its periods are written, where one cell does not."""

import calendar
import re
from collections import Counter
from collections.abc import Sequence
from datetime import date
from itertools import pairwise

from tasks.ingest.reading._languages import ENGLISH_MONTHS, months_among, tokens
from tasks.ingest.reading._numbered import LONGEST_TEXT, MONTHS_A_YEAR, numbered_period
from tasks.ingest.reading.spellings import ranges, readings

MISSING = ("", "na", "n/a", "#n/a", "n.a.", "<na>", "nan", "null", "none", "\\n", "-", "–", "—", ".", "..")
_MOST_WORDS = 60


def has_digit(text: str) -> bool:
    return any(map(str.isdecimal, text))


def dates_in(texts: Sequence[str]) -> list[dict[str, date]]:
    """`readings` of each. Words that most cells share are no part of the date, as in "week to 5 Jan 2024"."""
    found = [readings(text) for text in texts]
    if all(dates or not has_digit(text) for dates, text in zip(found, texts, strict=True)):
        return found
    return [dates or readings(bare) for dates, bare in zip(found, _bare(texts), strict=True)]


def month_ends(texts: Sequence[str]) -> list[date | None]:
    """Of 2024-05, 202405, May 2024, May-24, or the range of a month's days."""
    found = list(map(_month_end, texts))
    is_open = [
        not (end or numbered_period(text) or readings(text)) for end, text in zip(found, texts, strict=True)
    ]
    if not any(is_open):
        return found
    spelled = _with_centuries(_bare(texts))
    return [
        _month_end(text) if open_ else end for text, open_, end in zip(spelled, is_open, found, strict=True)
    ]


def _with_centuries(texts: list[str]) -> list[str]:
    """A month's days are written as "may 24" too, but then the month seldom changes from one to the next."""
    short = [re.fullmatch(r"([a-z]{3}) (\d\d)", text) for text in texts]
    changes = [one[1] != other[1] for one, other in pairwise(filter(None, short))]
    if 2 * sum(changes) <= len(changes):
        return texts
    return [
        f"{m[1]} {19 if m[2] > '68' else 20}{m[2]}" if m else text
        for m, text in zip(short, texts, strict=True)
    ]


def numbers_in(texts: Sequence[str]) -> list[int]:
    """The week, month or day of a column that lacks the year, such as "KW 5" or "März". Else 0."""
    parts = [tokens(re.sub(r"[.,]0$", "", text)) if len(text) <= LONGEST_TEXT else [] for text in texts]
    named = {each[0] for each in parts if len(each) == 1 and not each[0].isdecimal()}
    months = months_among(named) if len(named) <= 2 * MONTHS_A_YEAR else {}

    def number(own: list[str]) -> int:
        digits = [part for part in own if part.isdecimal()]
        if len(digits) == 1 and len(digits[0]) <= 2 and len(own) <= 3:
            return int(digits[0])
        return months.get(own[0], 0) if len(own) == 1 else 0

    return list(map(number, parts))


def last_of_month(year: int, month: int) -> date:
    return date(year, month, calendar.monthrange(year, month)[1])


def _month_end(text: str) -> date | None:
    if (
        (month := numbered_period(text))
        and month.unit in ("month", None)
        and 1 <= month.number <= MONTHS_A_YEAR
    ):
        return last_of_month(month.year, month.number)
    spans = ranges(text).values()
    return next(
        (last for first, last in spans if first.day == 1 and last == last_of_month(first.year, first.month)),
        None,
    )


def _bare(texts: Sequence[str]) -> list[str]:
    """With the months in English, and without the words that most share."""
    parts = [tokens(text) if len(text) <= LONGEST_TEXT else [] for text in texts]
    numbers = [sum(map(str.isdecimal, each)) for each in parts]
    times = Counter(word for each in parts for word in set(each) if not word.isdecimal())
    if len(times) > _MOST_WORDS or not any(numbers):
        return [""] * len(texts)
    months = months_among(times)
    shared = {word for word, count in times.items() if 2 * count > len(texts) and word not in months}
    kept = [
        [ENGLISH_MONTHS[months[part] - 1] if part in months else part for part in each if part not in shared]
        for each in parts
    ]
    # A number that is left alone is an identifier, unless it has a date's eight digits.
    return [" ".join(each) if len(each) > 1 or len("".join(each)) == 8 else "" for each in kept]
