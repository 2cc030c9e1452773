"""The remarks on a submission."""

from collections.abc import Sequence
from typing import Any

from tasks._wording import first_few

_MOST_NAMED = 12


class Unanswered(Exception):
    """Why a target gets no rows, as a clause."""


def listed(values: Sequence[Any]) -> str:
    return first_few(map(str, values), _MOST_NAMED)
