"""What tells apart the rows that share a place and day, and which of them is the total of the others."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from models.common import Floats
from tasks.ingest.reading._hints import GROUP
from tasks.ingest.reading.columns import combinations, numbered
from tasks.ingest.reading.numbers import figures_in
from tasks.ingest.reading.sheet import Cells, Indices, Sheet, fold, plain
from tasks.ingest.regions import gazetteer

_TOTAL = re.compile(
    r"0+\s*\+|_t|(grand )?total[es]?( .*)?|.* total|tota(al|ux)|all([ _-].*)?|allages?|alle|overall|"
    r"both( sexes)?|combined|(ins)?gesamt|summe?|tous|toutes|tod[oa]s|tutti|ensemble|ambos|"
    r"totalt|alla( .*)?|i alt|kaikki|yhteensa|celkem|ogołem|razem|skupaj|osszesen|"
    r"всего|итого|[合总總][计計]|합계"
)
# "Total tests" beside "cases" is another measure, not their total.
_MEASURE = re.compile(r" (cases|deaths|tests|specimens|patients|recovered|admissions|vaccinations)")
_PLACE_CODE = re.compile(
    r"(geo|place|location|area|region|state|province|county|district|municipality|city)(code|id)|.*fips.*"
)
_PERSONAL = re.compile(
    r"^(patient|person|case)(id|name|no|number)?$|(sur|first|last|full)name|birth|^dob$|address|phone|email"
)
_FEW_LABELS = 6
_MOST_CODES = 30
# A part equals the sum of the other parts now and then, but not in most places and days, or at such a size.
_MOSTLY = 0.6
_ENOUGH_GROUPS = 3
_BEYOND_CHANCE = 10


@dataclass(frozen=True)
class Category:
    """A column such as age. `label` indexes `labels` for each repeated row."""

    title: str
    labels: Sequence[str]
    label: Indices

    @property
    def is_identifier(self) -> bool:
        """Such values may be a patient's, and no message shows them."""
        return is_personal(self.title) or len(self.labels) > max(_FEW_LABELS, len(self.label) / 2)

    @property
    def holds_parts(self) -> bool:
        return names_parts(self.title)

    @property
    def holds_places(self) -> bool:
        countries = sum(map(bool, map(gazetteer.by_name, self.labels)))
        return 2 * countries > len(self.labels) or gazetteer.home_of(self.labels) is not None

    @property
    def holds_codes_of_places(self) -> bool:
        return bool(_PLACE_CODE.fullmatch(fold(self.title)))

    def present(self) -> list[str]:
        return [self.labels[index] for index in np.unique(self.label)]


@dataclass(frozen=True)
class Breakdown:
    """Rows that share a place and day. `group` is the same for those that do, and never falls."""

    group: Indices
    value: Floats
    categories: Sequence[Category]

    def keep(self, mask: np.ndarray) -> "Breakdown":
        """These rows, with the categories that still differ among them."""
        group = self.group[mask]
        kept = [replace(category, label=category.label[mask]) for category in self.categories]
        differing = [each for each in kept if np.diff(each.label)[np.diff(group) == 0].any()]
        return Breakdown(group, self.value[mask], differing)

    def total_in(self, category: Category) -> str | None:
        """The label that says it is the total, or whose rows add up to those of the others."""
        if category.is_identifier:
            return None
        present = np.unique(category.label).tolist()
        named = (index for index in present if names_a_total(category.labels[index]))
        largest = int(np.bincount(category.label, self.value).argmax())
        # Of two labels, such as the sexes, neither is a total however alike their counts are.
        may_be_sum = len(present) > 2 and self.value.max() > 1
        found = next(named, largest if may_be_sum and self._adds_up(category.label == largest) else None)
        return None if found is None else category.labels[found]

    def has_unlabelled_total(self) -> bool:
        order = np.lexsort((self.value, self.group))
        largest = np.zeros(len(order), bool)
        largest[order[np.diff(self.group[order], append=-1) != 0]] = True
        return self._adds_up(largest)

    def _adds_up(self, rows: np.ndarray) -> bool:
        whole, parts = (np.bincount(self.group, self.value * chosen) for chosen in (rows, ~rows))
        telling = np.bincount(self.group, ~rows & (self.value > 0)) > 1
        equal = whole[telling & (whole == parts)]
        is_no_chance = len(equal) >= _ENOUGH_GROUPS or equal.max(initial=0) >= _BEYOND_CHANCE
        return bool(is_no_chance and len(equal) >= _MOSTLY * telling.sum())


def names_a_total(label: str) -> bool:
    return bool(_TOTAL.fullmatch(plain(label))) and not _MEASURE.search(plain(label))


def names_parts(title: str) -> bool:
    return GROUP(title)


def is_personal(title: str) -> bool:
    return bool(_PERSONAL.search(fold(title)))


def breakdown(sheet: Sheet, rows: Indices, group: Indices, value: Floats) -> Breakdown:
    """`rows` are the sheet's. Columns of figures differ as a matter of course, and are left out."""
    read = {title for title, _ in sheet.columns}
    words, codes = [], []
    for title, text in sheet.whole().columns:
        labels, label = numbered(text.take(rows))
        # The same day may be written with another time.
        if len(labels) == 1 or title == sheet.account.columns.get("date"):
            continue
        category = Category(title, labels.to_pylist(), label.astype(np.int64))
        if category.holds_parts or not figures_in(Cells(title, labels, str)):
            words.append(category)
        elif title not in read and len(labels) <= min(_MOST_CODES, len(rows) / 6) and _is_even(label):
            codes.append(category)
    # Numbers may be codes, but count only where the words leave rows that cannot be told apart.
    told = combinations([pa.array(each) for each in (group, *(word.label for word in words))])[0]
    categories = words + codes if len(told) < len(rows) else words
    return Breakdown(group, np.nan_to_num(value), categories).keep(np.ones(len(rows), bool))


def _is_even(label: np.ndarray) -> bool:
    """Each code of a category comes about as often as the others, and small counts do not."""
    times = np.bincount(label)
    return bool(2 * times.min() >= times.max())
