"""Diseases, values and lists in words: the same in messages, notices, pages and the terminal."""

import re
from collections.abc import Iterable

# In the order in which they are shown, so that a reader finds each in the same place every week.
_DISEASES = {
    "influenza": "influenza",
    "rsv": "RSV",
    "covid-19": "COVID-19",
    "ili": "influenza-like illness",
    "ari": "acute respiratory infection",
}


def disease_name(disease: str) -> str:
    """As it stands within a sentence."""
    return _DISEASES.get(disease, disease)


def disease_place(disease: str) -> int:
    """Where it stands among the diseases. Those that we do not know come last."""
    return list(_DISEASES).index(disease) if disease in _DISEASES else len(_DISEASES)


def subject(disease: str, unit: str) -> str:
    """Such as `RSV admissions` or `the rate of influenza-like illness`."""
    return f"the rate of {disease_name(disease)}" if unit == "rate" else f"{disease_name(disease)} {unit}"


def verb(unit: str) -> str:
    return "is" if unit == "rate" else "are"


def group_name(stratum: str) -> str:
    """As it stands in a sentence: "ages 0-4", or "the group H3N2"."""
    is_age = re.fullmatch(r"\d{1,2}(-\d{1,3}|\+)|<1", stratum)
    return f"ages {stratum}" if is_age else f"the group {stratum}"


def number(value: float, unit: str, *, rough: bool = False) -> str:
    """A small rate keeps its fraction. A `rough` value, such as a forecast, keeps three digits."""
    if unit == "rate" and value < 100:
        return f"{value:.3g}"
    return f"{float(f'{value:.3g}') if rough else value:,.0f}"


def with_unit(amount: str, unit: str) -> str:
    """Such as `about 12 admissions` or `a rate of 3.5`."""
    return f"a rate of {amount}" if unit == "rate" else f"{amount} {unit}"


def chance(share: float) -> str:
    """Never quite certain."""
    return f"{min(max(share, 0.01), 0.99):.0%}"


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def first_few(names: Iterable[str], most: int, between: str = ", ", last: str = " and ") -> str:
    """Such as `a, b and 3 more`."""
    names = list(names)
    return between.join(names[:most]) + (f"{last}{len(names) - most} more" if len(names) > most else "")
