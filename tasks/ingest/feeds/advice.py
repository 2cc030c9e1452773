"""What to tell the user of rows that share a place and day: how they differ, and the setting to paste."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from tasks.ingest.feeds.breakdown import Breakdown, Category
from tasks.ingest.reading.picking import setting
from tasks.ingest.reading.sheet import fold, listed, plain, quoted
from tasks.ingest.reading.spellings import readings
from tasks.options.reading import ReadingOptions

_USUAL_PICKS = ("cases", "newcases", "confirmed", "detections", "admissions", "hospitaladmissions")
_MOST_COLUMNS_SHOWN = 8


@dataclass(frozen=True)
class Remedy:
    """`where` leaves one row a place and day, once the categories in `summed` are added up.

    `chosen` are those for which another value would have been as good.
    """

    where: Mapping[str, str]
    chosen: Sequence[str]
    summed: Sequence[str]


@dataclass(frozen=True)
class Advice:
    """`subject` is the source's name, which may say which disease is meant."""

    rows: Breakdown
    options: ReadingOptions
    subject: str
    may_add: bool
    lacks_places: bool

    def text(self) -> str:
        columns = [
            quoted(each.title) + ("" if each.is_identifier else f" ({listed(each.present())})")
            for each in self.rows.categories[:_MOST_COLUMNS_SHOWN]
        ]
        differences = [f"Such rows differ in {', '.join(columns)}."] if columns else []
        places = [
            each
            for each in self.rows.categories
            if each.holds_codes_of_places or (self.lacks_places and each.holds_places)
        ]
        if places and self.subject:
            return " ".join([*differences, f"Set {setting('place_column', places[0].title)}."])
        found = remedy(self.rows, self.subject, self.may_add)
        steps = self._following(found) if found.where or found.summed else [self._by_position()]
        if self.lacks_places and columns and (found.chosen or not (found.where or found.summed)):
            steps.append("If a column holds places, name it with place_column instead.")
        return " ".join([*differences, *steps])

    def _has_parts(self) -> bool:
        labelled = any(self.rows.total_in(each) is not None for each in self.rows.categories)
        return self.may_add and not labelled and not self.rows.has_unlabelled_total()

    def _by_position(self) -> str:
        if self._has_parts():
            return (
                'Set repeated_days = "sum" if they are parts of one count, or "first" or "last" to keep one.'
            )
        return 'Keep one of the rows, in the file or with repeated_days: "first" or "last".'

    def _following(self, found: Remedy) -> list[str]:
        own = {
            title: values[0] if len(values) == 1 else values for title, values in self.options.where.items()
        }
        settings = [setting("where", own | dict(found.where))] if found.where else []
        if found.summed:
            settings.append(f'repeated_days = "sum", which adds up the values of {listed(found.summed)}')
        elif self.options.repeated_days == "sum":
            settings[0] += " in place of repeated_days"
        steps = [f"Set {' and '.join(settings)}."]
        if found.chosen:
            steps.append(f"Change the value of {listed(found.chosen)} if you want another.")
        if found.chosen and len(self.rows.categories) == 1 and self._has_parts():
            steps.append('If the values are parts of one count, repeated_days = "sum" adds them up instead.')
        return steps


def remedy(rows: Breakdown, subject: str, may_add: bool) -> Remedy:
    """Totals come last, since what a total is called may depend on the disease or the indicator."""
    where: dict[str, str] = {}
    chosen = []
    while open_ := [
        each
        for each in rows.categories
        if not each.is_identifier and (rows.total_in(each) is not None or not (may_add and each.holds_parts))
    ]:
        category = next((each for each in open_ if rows.total_in(each) is None), open_[0])
        if (label := rows.total_in(category)) is None:
            label = _likeliest(rows, category, subject, list(where.values()))
            chosen += [] if label in where.values() else [category.title]
        where[category.title] = label
        rows = rows.keep(category.label == category.labels.index(label))
    return Remedy(where, chosen, [each.title for each in rows.categories if not each.is_identifier])


def _likeliest(rows: Breakdown, category: Category, subject: str, picked: Sequence[str]) -> str:
    present = category.present()
    if all(map(readings, present)):
        return max(present, key=lambda label: next(iter(readings(label).values())))
    words = re.findall(r"[a-z]{3,}", plain(subject).replace("covid", "cov"))
    size = dict(zip(category.labels, np.bincount(category.label, rows.value).tolist(), strict=False))
    return max(
        present,
        key=lambda label: (
            label in picked,
            any(word in fold(label) for word in words),
            fold(label) in _USUAL_PICKS,
            size[label],
        ),
    )
