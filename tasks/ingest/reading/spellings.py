"""The ways to write one date or week."""

import re
from datetime import date, timedelta
from functools import lru_cache

from tasks.ingest.reading._languages import is_filler, month_of, tokens
from tasks.ingest.reading._numbered import numbered_period
from tasks.ingest.reading.sheet import plain

ORDERS = ("dmy", "mdy", "ymd")

_TIME = re.compile(r"[t ,]+\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:z|utc|gmt)? ?(?:[-+][\d:]+)?$")
_SPREADSHEET_EPOCH = date(1899, 12, 30)
_LINK = re.compile(r"--|\.\.+|[-–—/~_]| (?:to|through|until|bis|au|al?|tot) ")
_LONGEST_RANGE = 80
# Some calendars stretch the week at the turn of the year.
LONGEST_WEEK_DAYS = 10


@lru_cache(maxsize=20_000)
def readings(text: str) -> dict[str, date]:
    """The date that each order of day, month and year gives. Where order plays no part, all give the same.

    A week written as a range of dates gives its last day.
    """
    return _single(text) or {
        # A range of eight days ends on the next week's first.
        order: last - timedelta((last - first).days == 7)
        for order, (first, last) in ranges(text).items()
        if (last - first).days < LONGEST_WEEK_DAYS
    }


@lru_cache(maxsize=20_000)
def ranges(text: str) -> dict[str, tuple[date, date]]:
    """By order, the first and last day of 2026-03-08/2026-03-14, 8.3.-14.3.2026 or March 8 to 14, 2026."""
    if len(text) > _LONGEST_RANGE or _single(text):
        return {}
    text = plain(text)
    text = (inside[1] if (inside := re.search(r"\((.{8,})\)$", text)) else text).strip("[]()")
    for link in _LINK.finditer(text):
        left, right = text[: link.start()].strip(), text[link.end() :].strip()
        if month := re.fullmatch(r"([^\W\d]{3,12})\.? \d\d?", left):
            right = right if _single(right) else f"{month[1]} {right}"
        firsts = _single(left)
        found = {
            order: (first, last)
            for order, last in _single(right).items()
            if (first := firsts.get(order) if firsts else _shortened(left, last)) and first <= last
        }
        if found:
            return found
    return {}


def _shortened(text: str, last: date) -> date | None:
    """A day shortly before `last`, written without its year and perhaps without its month."""
    numbers = sorted(int(part) if part.isdecimal() else month_of(part) for part in _parts(text))
    days = (date.fromordinal(max(last.toordinal() - back, 1)) for back in range(1, LONGEST_WEEK_DAYS))
    return next((day for day in days if numbers in ([day.day], sorted([day.day, day.month]))), None)


def _single(text: str) -> dict[str, date]:
    text = _TIME.sub("", plain(text).lstrip("'"))
    if re.fullmatch(r"[3-6]\d{4}([.,]\d+)?", text):
        return dict.fromkeys(ORDERS, _SPREADSHEET_EPOCH + timedelta(int(text[:5])))
    if re.fullmatch(r"1\d{9}(\d{3}){0,3}(\.\d+)?", text):
        # Seconds since 1970 in UTC, or their thousandths as pandas and ArcGIS write them.
        return dict.fromkeys(ORDERS, date(1970, 1, 1) + timedelta(seconds=int(text[:10])))
    if re.fullmatch(r"(19|20)\d{6}(\.0)?", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:8]}"
    numbers = len(re.findall(r"\d+", text))
    if (
        not (numbers == 3 or (numbers == 2 and any(map(month_of, tokens(text)))))
        or len(parts := _parts(text)) != 3
    ):
        return {}
    orders = ["ymd"] if len(parts[0]) == 4 and parts[0].isdecimal() else ORDERS
    found = {order: day for order in orders if (day := _date(dict(zip(order, parts, strict=True))))}
    if not found or (all(part.isdecimal() for part in parts) and len(parts[0]) < 4):
        return found
    return dict.fromkeys(ORDERS, next(iter(found.values()))) | found


def _parts(text: str) -> list[str]:
    """The numbers, and the month's name. "mar" is a Tuesday too, but then a month follows."""
    parts = [part for part in tokens(text) if part.isdecimal() or month_of(part) or not is_filler(part)]
    words = [part for part in parts if not part.isdecimal()]
    return parts[1:] if len(words) == 2 and is_filler(parts[0]) else parts


def week_end(text: str, system: str) -> date | None:
    """The last day of a week such as 2020-W05, 2020-05, 202005, W5 2020 or 2020SunW5."""
    week = numbered_period(text)
    if not week or week.unit not in ("week", None):
        return None
    weekday = (6 if system == "iso" else 5) if week.last_weekday is None else week.last_weekday
    last = _first_week_end(week.year, weekday) + timedelta(weeks=week.number - 1)
    return last if week.number and last < _first_week_end(week.year + 1, weekday) else None


def is_week(text: str) -> bool:
    """In either calendar, since only one of them may have a week 53 in that year."""
    return bool(week_end(text, "iso") or week_end(text, "mmwr"))


def _first_week_end(year: int, weekday: int) -> date:
    """In every system week 1 is the one that holds 4 January."""
    fourth = date(year, 1, 4)
    return fourth + timedelta((weekday - fourth.weekday()) % 7)


def _date(parts: dict[str, str]) -> date | None:
    year, month, day = parts["y"], parts["m"], parts["d"]
    if not (year.isdecimal() and day.isdecimal() and len(year) in (2, 4) and len(day) <= 2):
        return None
    century = 0 if len(year) == 4 else 2000 if int(year) < 69 else 1900
    try:
        return date(century + int(year), int(month) if month.isdecimal() else month_of(month), int(day))
    except (ValueError, OverflowError):
        return None
