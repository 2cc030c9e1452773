"""What to tell the user of rows that share a place and day: how they differ, and the setting to paste."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from tasks.ingest.feeds.breakdown import Breakdown, Category, is_personal
from tasks.ingest.reading.picking import setting
from tasks.ingest.reading.sheet import fold, listed, plain, quoted, with_values
from tasks.ingest.reading.spellings import is_week, readings
from tasks.options.reading import ReadingOptions

_USUAL_PICKS = ("cases", "newcases", "confirmed", "detections", "admissions", "hospitaladmissions")
_MOST_COLUMNS_SHOWN = 8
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
        if self.subject and (dated := self._dated_category()):
            return " ".join([*differences, _on_versions(dated.title, self.may_add)])
        found = remedy(self.rows, self.subject, self.may_add)
        steps = self._following(found) if found.where or found.summed else [self._by_position()]
        if (
            self.lacks_places
            and columns
            and (found.chosen or found.open or not (found.where or found.summed))
        ):
            steps.append("If a column holds places, name it with place_column instead.")
        return " ".join([*differences, *steps])

    def _dated_category(self) -> Category | None:
        """Picking one of its dates would keep only the few rows that changed on that day."""
        if self.options.version_column or self.options.report_date_column:
            return None
        dated = (each for each in self.rows.categories if not is_personal(each.title))
        return next(
            (each for each in dated if all(readings(text) or is_week(text) for text in each.labels)), None
        )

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
        return steps


def _on_versions(title: str, may_add: bool) -> str:
    replacing = f"If a later row replaces the earlier ones, set {setting('version_column', title)}."
    adding = f" If the rows are reports that add up, set {setting('report_date_column', title)}."
    events = " If they are the days on which the cases arose, name it with date_column."
    return f"{quoted(title)} holds dates. {replacing}{adding if may_add else ''}{events}"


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
        label = _spoken_for(category, subject, list(where.values())) if total is None else total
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


def _spoken_for(category: Category, subject: str, picked: Sequence[str]) -> str | None:
    """The one value that was picked in another column, that the source's name says, or that means cases."""
    words = re.findall(r"[a-z]{3,}", plain(subject).replace("covid", "cov"))
    signs = {
        label: (label in picked, any(word in fold(label) for word in words), fold(label) in _USUAL_PICKS)
        for label in category.present()
    }
    best = [label for label, sign in signs.items() if any(sign) and sign == max(signs.values())]
    return best[0] if len(best) == 1 else None


def _figures(rows: Breakdown, category: Category, label: str) -> list[str]:
    values = rows.value[category.label == category.labels.index(label)]
    return [f"{value:.12g}" for value in values[-3:]]
