"""The remarks on a submission."""

from collections.abc import Sequence
from typing import Any

_MOST_NAMED = 12


class Unanswered(Exception):
    """Why a target gets no rows, as a clause."""


def listed(values: Sequence[Any]) -> str:
    more = f" and {len(values) - _MOST_NAMED} more" if len(values) > _MOST_NAMED else ""
    return ", ".join(map(str, values[:_MOST_NAMED])) + more
