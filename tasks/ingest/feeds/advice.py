"""What to tell the user of rows that share a place and day: how they differ, and the setting to paste."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tasks.ingest.feeds._choosing import spoken_for, where_with
from tasks.ingest.feeds.breakdown import Breakdown, Category, is_personal
from tasks.ingest.reading._questions import Question
from tasks.ingest.reading._written import dates_in
from tasks.ingest.reading.picking import setting
from tasks.ingest.reading.sheet import listed, quoted, with_values
from tasks.ingest.reading.spellings import is_week
from tasks.options.reading import ReadingOptions

_MOST_COLUMNS_SHOWN = 4
_LIKE_A_VERSION, _LIKE_A_CORRECTION = 0.25, 0.8
PLACEHOLDER = "..."


@dataclass(frozen=True)
class Remedy:
    """`where` leaves one row a place and day, once the categories in `summed` are added up.

    `chosen` are those whose value the source's name or the usual words speak for. Where nothing speaks
    for one value, `open` has each value with a few of its counts, and `where` has PLACEHOLDER.
    """

    where: Mapping[str, str]
    chosen: Sequence[str]
    summed: Sequence[str]
    open: Mapping[str, Mapping[str, Sequence[str]]] = field(default_factory=dict)


@dataclass(frozen=True)
class Advice:
    """`subject` is the source's name, which may say which disease is meant."""

    rows: Breakdown
    options: ReadingOptions
    subject: str
    may_add: bool
    lacks_places: bool
    # So few rows repeat that they are slips or corrections.
    are_rare: bool = False

    def text(self) -> str:
        return str(self.question())

    def question(self) -> Question:
        columns = [
            quoted(each.title) + ("" if each.is_identifier else f" ({listed(each.present(), 5)})")
            for each in self.rows.categories[:_MOST_COLUMNS_SHOWN]
        ]
        asked = self._by_column() or self._by_value() or self._by_position()
        differences = f"Such rows differ in {', '.join(columns)}. " if columns else ""
        return Question(f"{differences}{asked}", asked.proposal, asked.trial)

    def _by_column(self) -> Question | None:
        """Picking one date of issue would keep only the few rows that changed on that day."""
        for each in self.rows.categories if self.subject else ():
            if each.holds_codes_of_places or (self.lacks_places and each.holds_places):
                return Question(f"Set {setting('place_column', each.title)}.", {"place_column": each.title})
        if (
            not self.subject
            or self.options.version_column
            or self.options.report_date_column
            or self.are_rare
        ):
            return None
        dated = next(filter(_holds_dates, self.rows.categories), None)
        return self._on_versions(dated) if dated else None

    def _on_versions(self, dated: Category) -> Question:
        """A value that replaces another is about as large. Reports that add up are not."""
        ways = {"version_column": "a later row replaces the earlier ones"}
        if self.may_add:
            adding = {"report_date_column": "the rows are reports that add up"}
            ways = adding | ways if self._likeness() < _LIKE_A_VERSION else ways | adding
        steps = [f"If {when}, set {setting(name, dated.title)}." for name, when in ways.items()]
        steps.append("If they are the days on which the cases arose, name it with date_column.")
        return Question(
            " ".join([f"{quoted(dated.title)} holds dates.", *steps]), {next(iter(ways)): dated.title}
        )

    def _likeness(self) -> float:
        """The least of the values that share a place and day, as a share of the largest."""
        starts = np.flatnonzero(np.diff(self.rows.group, prepend=-1))
        least, most = (each.reduceat(self.rows.value, starts).sum() for each in (np.minimum, np.maximum))
        return float(least / most) if most else 1.0

    def _has_parts(self) -> bool:
        labelled = any(self.rows.total_in(each) is not None for each in self.rows.categories)
        return self.may_add and not labelled and not self.rows.has_unlabelled_total()

    def _by_position(self) -> Question:
        last, adding = {"repeated_days": "last"}, {"repeated_days": "sum"}
        if self.are_rare or (not self.rows.categories and self._likeness() >= _LIKE_A_CORRECTION):
            return Question('They seem to be corrections. Mend them, or set repeated_days = "last".', last)
        if not self._has_parts():
            return Question(
                'Keep one of the rows, in the file or with repeated_days: "first" or "last".', trial=last
            )
        text = 'Set repeated_days = "sum" if they are parts of one count, or "first" or "last" to keep one.'
        return Question(text, adding) if self.rows.categories else Question(text, trial=adding)

    def _by_value(self) -> Question | None:
        found = remedy(self.rows, self.subject, self.may_add)
        if not (found.where or found.summed) or (self.are_rare and found.open):
            return None
        settings = [setting("where", where_with(self.options, found.where))] if found.where else []
        decided = {title: value for title, value in found.where.items() if title not in found.open}
        proposal: dict[str, Any] = {"where": where_with(self.options, decided)} if decided else {}
        if found.summed:
            settings.append(f'repeated_days = "sum", which adds up the values of {listed(found.summed)}')
            proposal["repeated_days"] = "sum"
        steps = [f"Set {' and '.join(settings)}."]
        if found.open:
            steps = [
                f"By {quoted(title)} the figures are {with_values(each)}."
                for title, each in found.open.items()
            ]
            steps.append(f"Put the one that you mean into {' and '.join(settings)}.")
        if found.chosen:
            steps.append(f"Change the value of {listed(found.chosen)} if you want another.")
        if (found.chosen or found.open) and len(self.rows.categories) == 1 and self._has_parts():
            steps.append('If the values are parts of one count, repeated_days = "sum" adds them up instead.')
        if self.lacks_places and (found.chosen or found.open):
            steps.append("If a column holds places, name it with place_column instead.")
        first = {title: next(iter(each)) for title, each in found.open.items()}
        trial = {"where": where_with(self.options, decided | first)} if first else {}
        return Question(" ".join(steps), proposal, trial)


def _holds_dates(category: Category) -> bool:
    labels = category.labels
    return not is_personal(category.title) and all(
        map(any, zip(dates_in(labels), map(is_week, labels), strict=True))
    )


def remedy(rows: Breakdown, subject: str, may_add: bool) -> Remedy:
    """Totals come last, since what a total is called may depend on the disease or the indicator."""
    where: dict[str, str] = {}
    chosen, undecided = [], {}
    while open_ := [
        each
        for each in rows.categories
        if not each.is_identifier and (rows.total_in(each) is not None or not (may_add and each.holds_parts))
    ]:
        category = next((each for each in open_ if rows.total_in(each) is None), open_[0])
        total = rows.total_in(category)
        label = spoken_for(category.present(), subject, list(where.values())) if total is None else total
        if label is None:
            undecided[category.title] = {each: _figures(rows, category, each) for each in category.present()}
        elif total is None and label not in where.values():
            chosen.append(category.title)
        where[category.title] = PLACEHOLDER if label is None else label
        # Any value serves to find what else tells the rows apart.
        label = category.labels[int(np.bincount(category.label).argmax())] if label is None else label
        rows = rows.keep(category.label == category.labels.index(label))
    return Remedy(
        where, chosen, [each.title for each in rows.categories if not each.is_identifier], undecided
    )


def _figures(rows: Breakdown, category: Category, label: str) -> list[str]:
    values = rows.value[category.label == category.labels.index(label)]
    return [f"{value:.12g}" for value in values[-3:]]
