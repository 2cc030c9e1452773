"""A refusal that a setting would settle."""

from collections.abc import Mapping
from typing import Any

from warehouse.errors import InputError


class Question(InputError):
    """`proposal` has the settings that the file speaks for. It is empty where only the user can choose.

    `trial` has one of the choices, with which reading can go on to find the questions behind this one.
    """

    def __init__(
        self, text: str, proposal: Mapping[str, Any] | None = None, trial: Mapping[str, Any] | None = None
    ) -> None:
        super().__init__(text)
        self.proposal, self.trial = dict(proposal or {}), dict(trial or {})


class Refusal(Question):
    """All of a table's questions, a line each. `settings` are the proposals with all else that was inferred.

    `is_settled` says that the table has been read with them, so that no choice is left to the user.
    """

    def __init__(
        self,
        text: str,
        proposal: Mapping[str, Any] | None = None,
        settings: Mapping[str, Any] | None = None,
        is_settled: bool = False,
    ) -> None:
        super().__init__(text, proposal)
        self.settings, self.is_settled = dict(settings or {}), is_settled
