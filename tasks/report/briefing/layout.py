"""Fitting a briefing's sections on one page: rows of three places, each for a chart or a map."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from tasks.report.briefing.selection import MOST_LEADS
from tasks.report.briefing.sentences import Section
from tasks.report.render import map_areas
from tasks.report.season_chart import season_chart

# The height of a chart, of a width of 300, by the number of rows on the page.
_CHART_HEIGHTS = {1: 220, 2: 200, 3: 150, 4: 96}
_FEWEST_ON_A_MAP = 5
_MAPS = {"trend": "Trend", "season_level": "Level"}


@dataclass(frozen=True)
class Map:
    title: str
    area: dict[str, Any]
    # Each region's trend or level.
    words: dict[str, str]


@dataclass(frozen=True)
class Block:
    section: Section
    charts: list[str]
    maps: list[Map]

    @property
    def places(self) -> int:
        return len(self.charts) + len(self.maps)


@dataclass(frozen=True)
class Layout:
    blocks: list[Block]
    # The sections that found no room, and keep their summary alone.
    others: list[Section]
    height: int


def lay_out(sections: Sequence[Section]) -> Layout:
    """Up to three diseases get a row each, with maps in the places that are left. More share rows."""
    roomy = len(sections) < max(_CHART_HEIGHTS)
    rows: list[list[Section]] = []
    others = []
    for section in sections:
        taken = (sum(len(one.leads) for one in row) for row in rows)
        fitting = [row for row, n in zip(rows, taken, strict=True) if n + len(section.leads) <= MOST_LEADS]
        if section.leads and fitting and not roomy:
            fitting[0].append(section)
        elif section.leads and len(rows) < max(_CHART_HEIGHTS):
            rows.append([section])
        else:
            others.append(section)
    height = _CHART_HEIGHTS[max(1, len(rows))]
    blocks = [
        Block(
            section,
            [season_chart(lead.season, height) for lead in section.leads],
            _maps(section)[: MOST_LEADS - len(section.leads)] if roomy else [],
        )
        for row in rows
        for section in row
    ]
    return Layout(blocks, others, height)


def _maps(section: Section) -> list[Map]:
    """Of the area that holds most of its regions."""
    rows = section.situation.rows

    def mapped(area: dict[str, Any]) -> list[Any]:
        return [row for row in rows if row["region"] in area["shapes"] or row["region"] in area["dots"]]

    area = max(map_areas().values(), key=lambda area: len(mapped(area)))
    shown = mapped(area)
    if len(shown) < _FEWEST_ON_A_MAP:
        return []
    return [
        Map(title, area, {row["region"]: row[column] or "not estimated" for row in shown})
        for column, title in _MAPS.items()
        if any(row[column] for row in shown)
    ]
