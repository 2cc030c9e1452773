"""A period that is written as a year and a number, whatever words stand around them."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from tasks.ingest.reading._languages import month_of, tokens, unit_of

# DHIS2 names the weekday on which a week begins, unless that is Monday.
_FIRST_DAYS = ("monw", "tuew", "wedw", "thuw", "friw", "satw", "sunw")
# Its periods of two weeks and two months, and the quarters.
_LONGER = ("biw", "b", "q", "quarter", "quartal", "t", "trim", "trimestre")
LONGEST_TEXT = 80
WEEKS_A_YEAR, MONTHS_A_YEAR = 53, 12


@dataclass(frozen=True)
class Numbered:
    """Without a `unit` it may be a week or a month."""

    year: int
    number: int
    unit: Literal["week", "month", "longer"] | None = None
    last_weekday: int | None = None


@lru_cache(maxsize=20_000)
def numbered_period(text: str) -> Numbered | None:
    """Of 2020-05, 202005, KW 5/2020, År 2020 Vecka 05, 2020SunW5, 2020年5月 or May 2020."""
    if len(text) > LONGEST_TEXT:
        return None
    if len(text) <= 8:  # A float's fraction, and a year without its century.
        text = re.sub(r"(?i)^(?=\d\d\W?w\d)", "20", re.sub(r"(?<=^\d{6})\.0$", "", text))
    parts = tokens(text)
    numbers = [part for part in parts if part.isdecimal()]
    if len(numbers) == 1 and len(numbers[0]) in (5, 6):
        numbers = [numbers[0][:4], numbers[0][4:]]
    elif len(numbers) > 2 and len(parts[0]) == 4 and parts[1] == "w":
        parts, numbers = parts[:3], numbers[:2]  # The week's dates follow in brackets.
    year, *others = sorted(numbers, key=len, reverse=True) or [""]
    if len(year) != 4 or not 1000 < int(year) < 9000 or len(others) > 1 or (others and len(others[0]) > 2):
        return None
    words = [part for part in parts if not part.isdecimal()]
    if not others:
        months = list(filter(None, map(month_of, words)))
        return Numbered(int(year), months[0], "month") if len(months) == 1 else None
    return _with_unit(int(year), int(others[0]), words)


def _with_unit(year: int, number: int, words: list[str]) -> Numbered | None:
    for word in words:
        if word in _FIRST_DAYS:
            return Numbered(year, number, "week", (_FIRST_DAYS.index(word) - 1) % 7)
        if word in _LONGER:
            return Numbered(year, number, "longer")
    units = {"month" if word == "m" else "week" if word == "s" else unit_of(word) for word in words}
    if "week" in units:
        return Numbered(year, number, "week")
    if any(map(month_of, words)):
        return None  # A date.
    return Numbered(year, number, "month" if "month" in units else None)


def season_year(season: str) -> int | None:
    """The first year of 2025/26, 2025-2026 or 25/26, with or without a word before it."""
    match = re.fullmatch(r"\D*(\d{4}|\d\d) ?[-–/_] ?(\d{4}|\d\d)", season)
    if not match or (int(match[2]) - int(match[1])) % 100 != 1:
        return None
    return int(match[1]) + (2000 if len(match[1]) == 2 else 0)


def season_and_week(text: str) -> tuple[str, str] | None:
    """Of "2025/26 W05"."""
    match = re.fullmatch(r"(\D*\d{4}[-–/_]\d\d(?:\d\d)?)\D+(\d\d?)", text)
    return (match[1], f"W{match[2]}") if match and season_year(match[1]) else None
