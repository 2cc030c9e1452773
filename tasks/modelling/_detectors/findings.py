"""What every detector gives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from models.cleaning.windows import Days
from warehouse.arrow import Rows


@dataclass(frozen=True)
class Findings:
    """One entry a finding, oldest first. `days` are indices into the series.

    Where the topic has an alert, the findings open and end it in turn.
    """

    days: Days
    kinds: Sequence[str]
    messages: Sequence[str]
    # For findings that are told once: the day from which an earlier one was this same event, before a
    # revision moved it. Without it, that is two weeks back.
    since: Days | None = None
    # Further columns of the topic's `record`.
    columns: Rows = field(default_factory=dict)
    # The rows of the detector's own tables, by name, without source and region.
    tables: Mapping[str, Rows] = field(default_factory=dict)
