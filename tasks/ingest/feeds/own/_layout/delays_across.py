"""A reporting triangle with a column for each delay."""

import re

import numpy as np

from tasks.ingest.feeds.own import headers
from tasks.ingest.reading._profile import Profile
from tasks.ingest.reading._questions import Question
from tasks.ingest.reading._written import has_digit
from tasks.ingest.reading.sheet import listed

_SEVERAL = 3


def delay_columns(table: Profile) -> dict[str, int]:
    """By header, its number. They are the largest set of headers that differ in that number alone."""
    found: dict[str, dict[str, int]] = {}
    for column in table.columns:
        numbers = re.findall(r"\d+", column.title)
        if len(numbers) == 1 and (column.figures or not column.is_filled.any()) and not column.periods:
            # The last may hold all longer delays, as `value_>4w` does.
            is_beyond = bool(re.search(r">(?!=)|gt", column.title))
            words = re.sub(r"[\W\d_]|plus|more|gt", "", column.title.lower())
            found.setdefault(words, {})[column.title] = int(numbers[0]) + is_beyond
    return max(found.values(), key=len, default={})


def check_no_triangle(table: Profile) -> None:
    """Each further delay is known for fewer periods."""
    header = table.sheet.header
    if sum(map(has_digit, header)) < _SEVERAL or any(map(headers.is_count, header)):
        return
    delays = delay_columns(table)
    titles = sorted(delays, key=delays.__getitem__)
    filled = [column.is_filled.sum() for column in filter(None, map(table.find, titles))]
    if len(titles) >= _SEVERAL and min(delays.values()) <= 1 and (np.diff(filled[:_SEVERAL]) < 0).all():
        raise Question(
            f"{table.sheet.name}: {listed(titles, 4)} seem to be reporting delays. If so, set "
            'columns_are = "delays". If not, name one with new_cases_column.',
            {"columns_are": "delays"},
        )
