"""A season over the earlier ones, for the report and the briefing. Only numbers and dates enter it."""

from datetime import date, timedelta

from tasks.report.drawing import Frame, Values, scale_top
from tasks.report.season import Season
from tasks.report.words import LIKELY_PASSED, MONTHS

_BANDS = ("moderate", "high", "very_high")
# A band is named if it fills this share of the chart's height.
_ROOM_FOR_A_NAME = 0.06


def season_chart(season: Season, height: int = 130) -> str:
    """SVG that is `height` high for a width of 300. Empty if the region has no whole week."""
    if not season.seasons:
        return ""
    *earlier, (start, _) = season.seasons.items()
    current = season.current
    frame = Frame(start, start + timedelta(days=365), _top(season, current))
    bands, names = _bands(season, frame)
    arms, peak = _peak(season, frame)
    past = [
        frame.line(
            {day + (start - first): value for day, value in weeks.items()},
            "last-season" if start.year - first.year == 1 else "old-season",
        )
        for first, weeks in earlier
    ]
    fan = frame.fan(season.forecast, current)
    dots = [frame.dot(day, value, "filling") for day, value in season.filling.items() if day >= start]
    months = range(start.month - 1, start.month + 11, 2)
    ticks = {date(start.year + month // 12, month % 12 + 1, 1): MONTHS[month % 12] for month in months}
    shapes = [*bands, *past, *fan, frame.line(current, "this-season"), *arms]
    drawn = frame.draw(ticks, shapes, [*names, *dots, *peak])
    return (
        f'<svg class="gw-chart season" style="aspect-ratio:300/{height}" role="img" '
        f'aria-label="This season over the earlier ones">{drawn}</svg>'
    )


def _top(season: Season, current: Values) -> float:
    """The last two seasons set the scale."""
    highest = [max(weeks.values()) for weeks in season.seasons.values()]
    peak = season.peak or {}
    firm = [*highest[-2:], *current.values(), peak.get("peak_height") or 0]
    loose = [*highest, peak.get("peak_height_high") or 0]
    for week in season.forecast:
        firm.append(week["high50"])
        loose.append(week["high95"])
    return scale_top(firm, loose)


def _bands(season: Season, frame: Frame) -> tuple[list[str], list[str]]:
    """The boxes and their names. Each is painted from its lower edge to the top, over the one before."""
    given = season.bands or {}
    edges = {name: given[name] for name in _BANDS if given.get(name) is not None and given[name] < frame.top}
    tops = [*edges.values(), frame.top][1:]
    return [frame.box(frame.first, frame.last, edge, "band") for edge in edges.values()], [
        frame.label(edge, name.replace("_", " "))
        for (name, edge), top in zip(edges.items(), tops, strict=True)
        if top - edge > _ROOM_FOR_A_NAME * frame.top
    ]


def _peak(season: Season, frame: Frame) -> tuple[list[str], list[str]]:
    """Its 80% intervals and its dot, while it lies ahead."""
    peak = season.peak
    if not peak or peak["peak_height"] is None or (peak["passed_probability"] or 0) >= LIKELY_PASSED:
        return [], []
    day, height = peak["peak_date"], peak["peak_height"]
    arms = (
        ((peak["peak_date_low"], height), (peak["peak_date_high"], height)),
        ((day, peak["peak_height_low"]), (day, peak["peak_height_high"])),
    )
    strokes = [frame.stroke(low, high, "peak") for low, high in arms if None not in (*low, *high)]
    return strokes, [frame.dot(day, height, "peak")] if day <= frame.last else []
