"""The words of dates in other languages, from the Unicode CLDR by way of Babel."""

import re
from collections.abc import Collection, Iterator, Sequence
from functools import cache, lru_cache
from typing import Any, Literal

from tasks.ingest.reading.sheet import plain

Unit = Literal["day", "week", "month", "year"]

# In these a month may be cut short anywhere. Each list is loaded only once a word is not in those before it.
_ENGLISH = ("en",)
_WESTERN = (*_ENGLISH, "de", "de_AT", "fr", "es", "es_PE", "it", "pt", "nl")
_OTHERS = (
    "af am ar bg bn bs ca cs cy da el et eu fa fi fil ga gl he hi hr hu hy id is ja ka kk km ko lt lv "
    "mk ms my ne no pl ro ru sk sl sq sr sr_Latn sv sw ta th tr uk ur uz vi zh zh_Hant"
)
_ALL = (*_WESTERN, *_OTHERS.split())
ENGLISH_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_UNITS: tuple[Unit, ...] = ("week", "month", "year", "day")
# What agencies write and the CLDR lacks.
_SHORT_MONTHS = {"mrz": 3}
_SHORT_UNITS: dict[Unit, str] = {
    "week": "w wk kw cw ew se sem epiweek minggu 週 周",
    "month": "mth 月",
    "year": "yr anio ano any 年",
    "day": "",
}
# Letters with their vowel signs, which `\w` leaves out.
_TOKEN = re.compile(r"\d+|[^\d\s!-/:-@\[-`{-~–—]+")
# From here on the scripts have no spaces between words, and number their months.
_EAST_ASIAN = "\u2e80"
_DOT_IN_WORD = re.compile(r"(?<=[\u0e00-\u0e7f])\.")


def tokens(text: str) -> list[str]:
    """The words and numbers, in lower case without accents."""
    return _TOKEN.findall(_DOT_IN_WORD.sub("", plain(text)))


@lru_cache(maxsize=5000)
def month_of(word: str) -> int:
    """0 for a word that names no month, or different ones in different languages."""
    if _is_too_short(word) or word.isdecimal():
        return 0
    for languages in (_ENGLISH, _WESTERN) if len(word) >= 3 else ():
        names = (pair for language in languages for pair in _months(language).items())
        if numbers := {number for name, number in names if name.startswith(word)}:
            return numbers.pop() if len(numbers) == 1 else 0
    numbers = {_months(language).get(word, 0) for language in _ALL} - {0}
    return numbers.pop() if len(numbers) == 1 else _SHORT_MONTHS.get(word, 0)


def months_among(words: Collection[str]) -> dict[str, int]:
    """The months of one column. Its other months tell whether "listopad" is October or November."""
    found = {word: month_of(word) for word in words}
    if all(number or _is_too_short(word) for word, number in found.items()):
        return {word: number for word, number in found.items() if number}
    readings = [{word: _months(each)[word] for word in words if word in _months(each)} for each in _ALL]
    best = [each for each in readings if len(each) == max(map(len, readings))]
    agreed = {word: number for word, number in best[0].items() if all(b.get(word) == number for b in best)}
    return {word: number for word, number in found.items() if number} | agreed


@lru_cache(maxsize=5000)
def unit_of(word: str) -> Unit | None:
    """Also of a compound such as "Kalenderwoche" or "發病週別"."""
    for languages in (_ENGLISH, _ALL):
        units = _units(languages)
        if word in units:
            return units[word]
        for name, unit in units.items():
            if name in word and (len(name) >= 4 or name >= _EAST_ASIAN):
                return unit
    return None


def units_in(text: str) -> set[Unit]:
    apart = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    return {unit for word in tokens(apart) if not word.isdecimal() and (unit := unit_of(word))}


@lru_cache(maxsize=5000)
def is_filler(word: str) -> bool:
    """Whether it may stand in a date and say nothing, as a weekday or the "de" of "3 de marzo" does."""
    return word >= _EAST_ASIAN or any(word in _fillers(languages) for languages in (_ENGLISH, _ALL))


def _is_too_short(word: str) -> bool:
    """Two Latin letters are a word in too many languages."""
    return len(word) < 3 and word.isascii()


@cache
def _locale(language: str) -> Any:
    from babel import Locale

    return Locale.parse(language)


def _names(by_context: Any) -> Iterator[tuple[str, int]]:
    for context in ("format", "stand-alone"):
        for width in ("wide", "abbreviated"):
            yield from ((name, number) for number, name in by_context[context][width].items())


@cache
def _months(language: str) -> dict[str, int]:
    """Those that are one word. Some languages number their months."""
    named = (
        ([word for word in tokens(name) if word not in ("de", "d")], number)
        for name, number in _names(_locale(language).months)
    )
    return {words[0]: number for words, number in named if len(words) == 1 and not words[0].isdecimal()}


@cache
def _units(languages: Sequence[str]) -> dict[str, Unit]:
    from babel.units import format_unit

    found: dict[str, Unit] = {}
    for unit in _UNITS:
        phrases = (
            format_unit(n, f"duration-{unit}", locale=_locale(each)) for each in languages for n in (1, 2)
        )
        for word in tokens(" ".join([_SHORT_UNITS[unit], *phrases])):
            if not word.isdecimal() and (word in _SHORT_UNITS[unit].split() or not _is_too_short(word)):
                found.setdefault(word, unit)
    return found


@cache
def _fillers(languages: Sequence[str]) -> set[str]:
    found = {"of", "st", "nd", "rd", "th", "er", "de", "tues", "thur", "thurs", "x"}
    for locale in map(_locale, languages):
        found.update(word for name, _ in _names(locale.days) for word in tokens(name))
        for width in ("long", "medium"):
            literals = re.sub(r"%\(\w+\)s", " ", locale.date_formats[width].format)
            found.update(tokens(literals))
    return found
