"""What a reader made of a table. It is filled in while the table is read, and `check` shows it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, SupportsInt

NO_COUNT = "they have no count"
REPEATED = "they repeat a place and day"
# A place may be told by a name, a code and the place that it lies in.
PLACE_ROLES = ("place", "place (2)", "place (3)")


@dataclass
class Account:
    header: Sequence[str] = ()
    rows: int = 0
    # What `rows` and `left_out` count: "cells" in a table with a column for each place or date.
    counted_in: str = "rows"
    # The number of rows, by a reason such as NO_COUNT.
    left_out: Counter[str] = field(default_factory=Counter)
    # The header, by what it was taken for: "date", "place", "new_cases".
    columns: dict[str, str] = field(default_factory=dict)
    # The headers of the columns that are read in another way, such as to pick rows.
    also_read: set[str] = field(default_factory=set)
    calendar: str = ""
    # The values that the reader settled on, by setting. One with several values cannot be set.
    settled: dict[str, list[Any]] = field(default_factory=dict)
    # The columns that melting has made, with what each was in the file: "the headers" or "the cells".
    made: dict[str, str] = field(default_factory=dict)
    # The headers that were chosen by their values, since no setting and no usual header spoke for them.
    inferred: set[str] = field(default_factory=set)
    # If the places are among those: the settings that give the places which headers alone would.
    by_headers: dict[str, Any] = field(default_factory=dict)

    @property
    def rows_used(self) -> int:
        return self.rows - self.left_out.total()

    @property
    def settings(self) -> dict[str, Any]:
        return {name: values[0] for name, values in self.settled.items() if len(values) == 1}

    @property
    def unused_columns(self) -> list[str]:
        read = {*self.columns.values(), *self.also_read}
        return [title for title in self.header if title and title not in read]

    def leave_out(self, rows: SupportsInt, reason: str) -> None:
        self.left_out += {reason: int(rows)}

    def settle(self, **settings: Any) -> None:
        for name, value in settings.items():
            if value is not None and value not in self.settled.get(name, ()):
                self.settled.setdefault(name, []).append(value)

    def count_in_cells(self, cells_a_row: int) -> None:
        self.counted_in, self.rows = "cells", self.rows * cells_a_row
        self.left_out = Counter({reason: rows * cells_a_row for reason, rows in self.left_out.items()})
