"""Rows that share a place and day: made into one, or refused with the setting that settles it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from models.common import Floats
from tasks.ingest.feeds.advice import Advice
from tasks.ingest.feeds.breakdown import Breakdown, breakdown
from tasks.ingest.feeds.counts import Counts
from tasks.ingest.reading._questions import Question
from tasks.ingest.reading.account import REPEATED
from tasks.ingest.reading.dates import as_date
from tasks.ingest.reading.sheet import Indices, Sheet, quoted
from tasks.options.reading import ReadingOptions
from warehouse.errors import InputError

COUNTED_ONCE = "repeats some days; each counts once (repeated_days)."
_MOST_ROWS_EXAMINED = 1_000_000
# Rows that agree on this many different counts are copies, whatever else they say.
_ENOUGH_AGREEMENTS = 3
_RARE = 0.02
_SINGLE_CASES = 'If each row is one case, set rows_are = "cases".'


@dataclass(frozen=True)
class Repeats:
    """`counts` are sorted, `order` gives their rows in the sheet, and `starts` each place and day's first.

    `subject` is the name of an own series, and empty for a publisher's layout.
    """

    sheet: Sheet
    counts: Counts
    order: Indices
    starts: Indices
    options: ReadingOptions
    subject: str

    def merged(self) -> Counts:
        adds = self.options.repeated_days == "sum" or self.options.rows_are == "cases"
        values = {name: self._sum(name) if adds else self._one(name) for name in self.counts.values}
        if not adds:
            # Rows that each give another of a day's counts are all used.
            most = np.maximum.reduce([self._given(column) for column in self.counts.values.values()])
            self.sheet.account.leave_out(np.maximum(most - 1, 0).sum(), REPEATED)
        return replace(self.counts.take(self.starts), values=values)

    @cached_property
    def _sizes(self) -> Indices:
        return np.diff(self.starts, append=len(self.order))

    def _given(self, column: Floats) -> Indices:
        return np.add.reduceat(~np.isnan(column), self.starts, dtype=np.int64)

    def _sum(self, name: str) -> Floats:
        column = self.counts.values[name]
        given = self._given(column)
        if name == "rate" and (given > 1).any():
            raise self._refusal(name, self._second_of(column), "Rates cannot be added up. ")
        # In a list of single cases no row is a total, whatever its words.
        is_list = self.options.rows_are == "cases" and _are_single_cases(column)
        if name.endswith("cases") and (given > 1).any() and not is_list:
            rows = self._breakdown(column)
            totals = [
                (each.title, label) for each in rows.categories if (label := rows.total_in(each)) is not None
            ]
            if totals or rows.has_unlabelled_total():
                which = "{1} under {0}".format(*map(quoted, totals[0])) if totals else "one row"
                cause = f"They are not added up, since {which} is the total of the others. "
                raise self._refusal(name, self._second_of(column), cause)
        sums = np.where(given > 0, np.add.reduceat(np.nan_to_num(column), self.starts), np.nan)
        return sums / np.maximum(given, 1) if name == "coverage" else sums

    def _one(self, name: str) -> Floats:
        column, rule = self.counts.values[name], self.options.repeated_days
        given = self._given(column)
        rows = np.where(np.isnan(column), np.nan, np.arange(len(column)))
        chosen = (np.fmax if rule == "last" else np.fmin).reduceat(rows, self.starts)
        chosen = np.where(given > 0, chosen, self.starts).astype(np.int64)
        del rows
        if rule == "refuse" and name != "coverage" and (given > 1).any():
            if (differs := np.abs(column - np.repeat(column[chosen], self._sizes)) > 0).any():
                raise self._refusal(name, int(differs.argmax()))
            if name.endswith(("cases", "rate")) and not self._are_copies(column, column[chosen][given > 1]):
                raise self._refusal(name, self._second_of(column))
        if (given > 1).any():
            self.sheet.notes.append(f"{self.sheet.name} {COUNTED_ONCE}")
        return column[chosen]

    def _are_copies(self, column: Floats, agreed: Floats) -> bool:
        if not (telling := len(np.unique(agreed[agreed > 0]))) or telling >= _ENOUGH_AGREEMENTS:
            return True
        if _are_single_cases(column):
            return False
        return all(each.is_identifier for each in self._breakdown(column).categories)

    def _repeated(self, column: Floats) -> Indices:
        """The first rows that share their place and day with another that has this count."""
        shared = np.repeat(self._given(column) > 1, self._sizes) & ~np.isnan(column)
        return np.flatnonzero(shared)[:_MOST_ROWS_EXAMINED].copy()

    def _second_of(self, column: Floats) -> int:
        return int(self._repeated(column)[1])

    def _breakdown(self, column: Floats) -> Breakdown:
        rows = self._repeated(column)
        _, group = np.unique(np.searchsorted(self.starts, rows, side="right"), return_inverse=True)
        return breakdown(self.sheet, self.order[rows], group, column[rows])

    def _refusal(self, name: str, second: int, cause: str = "") -> InputError:
        sheet, counts, column = self.sheet, self.counts, self.counts.values[name]
        start = self.starts[np.searchsorted(self.starts, second, side="right") - 1]
        first = int(start + np.isnan(column[start:second]).argmin())
        rows = self._breakdown(column)
        has_total = any(rows.total_in(each) is not None for each in rows.categories)
        if self.subject and name != "rate" and _are_single_cases(column) and not has_total:
            asked = Question(
                f'{_SINGLE_CASES} If they are copies, set repeated_days = "first".', {"rows_are": "cases"}
            )
        else:
            lacks_places = bool(self.subject) and len(counts.regions) == 1 and not self.options.place_column
            are_rare = not cause and bool(np.mean(self._given(column) > 1) <= _RARE)
            asked = Advice(
                rows, self.options, self.subject, name != "rate", lacks_places, are_rare
            ).question()
        title = sheet.account.columns.get(name)
        of = f" of {quoted(title)}" if title and title not in sheet.account.made else ""
        is_whole = counts.regions[counts.place[first]].name == self.subject
        place = "" if is_whole else f" for {counts.regions[counts.place[first]].name}"
        return Question(
            f"{sheet.name}, {sheet.line(int(self.order[first]))} and {sheet.line(int(self.order[second]))}: "
            f"two values{of}{place} on {as_date(counts.day[first])}, "
            f"{column[first]:.12g} and {column[second]:.12g}. {cause}{asked}",
            asked.proposal,
            asked.trial,
        )


def _are_single_cases(column: Floats) -> bool:
    return bool(np.nanmin(column) >= 0 and np.nanmax(column) == 1)
