"""A first column with no header, as pandas and R write their index. It may hold the dates or the places."""

from collections.abc import Sequence

FIRST_COLUMN = "(first column)"


def titled(header: Sequence[str]) -> list[str]:
    titles = [title.strip() for title in header]
    return [FIRST_COLUMN, *titles[1:]] if len(titles) > 1 and not titles[0] and titles[1] else titles
