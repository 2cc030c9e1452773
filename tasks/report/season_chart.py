"""A season over the earlier ones as a small SVG, which needs no script. Only numbers and dates enter it."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date

from tasks.report.season import Season
from tasks.report.words import LIKELY_PASSED, MONTHS

_WIDTH, _LEFT, _TOP, _BELOW = 300, 34, 6, 15
_YEAR_DAYS = 365
# How far old seasons and the forecast's range may stretch the scale of the last two seasons.
_STRETCH = 1.35


@dataclass(frozen=True)
class _Frame:
    start: date
    top: float
    height: int

    def x(self, day: date, start: date | None = None) -> float:
        return round(_LEFT + (day - (start or self.start)).days / _YEAR_DAYS * (_WIDTH - _LEFT), 1)

    def y(self, value: float) -> float:
        return round(_TOP + (1 - value / self.top) * (self.height - _BELOW - _TOP), 1)

    def line(self, weeks: Mapping[date, float], kind: str, start: date | None = None) -> str:
        """A week without a value breaks the line."""
        steps, before = [], date.min
        for day, value in weeks.items():
            joined = (day - before).days <= 7
            steps.append(
                f"{'L' if joined else 'M'}{self.x(day, start)} {self.y(value)}{'' if joined else 'h0'}"
            )
            before = day
        return f'<path class="{kind}" d="{"".join(steps)}"/>' if steps else ""


def season_chart(season: Season, height: int = 130) -> str:
    """Empty if the region has no whole week. `page/season.css` has the look."""
    if not season.seasons:
        return ""
    *earlier, (start, reported) = season.seasons.items()
    current = {day: season.nowcast.get(day, value) for day, value in reported.items()}
    frame = _Frame(start, _top(season, current), height)
    last = max(current)
    past = [
        frame.line(weeks, "last-season" if start.year - first.year == 1 else "old-season", first)
        for first, weeks in earlier
    ]
    dots = [
        f'<circle class="filling" cx="{frame.x(day)}" cy="{frame.y(value)}" r="2"/>'
        for day, value in current.items()
        if day in season.nowcast and abs(value - reported[day]) > 0.02 * value
    ]
    marks = [
        *_bands(season, frame),
        *past,
        *_forecast(season, frame, last, current[last]),
        frame.line(current, "this-season"),
        *dots,
        _peak(season, frame),
    ]
    box = f"{_LEFT} 0 {_WIDTH - _LEFT} {height - _BELOW + 2}"
    return (
        f'<svg class="season" viewBox="0 0 {_WIDTH} {height}" role="img" '
        f'aria-label="This season over the earlier ones">{"".join(_axes(frame))}'
        f'<svg x="{_LEFT}" width="{_WIDTH - _LEFT}" height="{height - _BELOW + 2}" viewBox="{box}">'
        f"{''.join(marks)}</svg></svg>"
    )


def _top(season: Season, current: Mapping[date, float]) -> float:
    highest = [max(weeks.values()) for weeks in season.seasons.values()]
    peak = season.peak or {}
    firm = max(*highest[-2:], *current.values(), *(week["high50"] for week in season.forecast))
    firm = max(firm, peak.get("peak_height") or 0)
    loose = max(*highest, peak.get("peak_height_high") or 0, *(week["high95"] for week in season.forecast))
    return 1.04 * max(firm, min(loose, _STRETCH * firm)) or 1


def _axes(frame: _Frame) -> Iterable[str]:
    decade = 10 ** math.floor(math.log10(frame.top / 3.5))
    step = next(factor * decade for factor in (1, 2, 5, 10) if frame.top / (factor * decade) <= 3.5)
    for value in (step * number for number in range(int(frame.top / step) + 1)):
        yield f'<path class="grid" d="M{_LEFT} {frame.y(value)}H{_WIDTH}"/>'
        yield f'<text x="{_LEFT - 4}" y="{frame.y(value) + 3:.1f}" text-anchor="end">{_short(value)}</text>'
    for month in range(frame.start.month - 1, frame.start.month + 11, 2):
        x = frame.x(date(frame.start.year + month // 12, month % 12 + 1, 1))
        yield f'<path class="grid" d="M{x} {frame.y(0)}v4"/>'
        yield f'<text x="{x + 2:.1f}" y="{frame.height - 3}">{MONTHS[month % 12]}</text>'


def _short(value: float) -> str:
    size, letter = next((pair for pair in ((1e6, "M"), (1e3, "K")) if value >= pair[0]), (1, ""))
    return f"{value / size:.3g}{letter}"


def _bands(season: Season, frame: _Frame) -> Iterable[str]:
    """Each is painted from its lower edge to the top, over the one before."""
    for name in ("moderate", "high", "very_high") if season.bands else ():
        if season.bands and (edge := season.bands[name]) is not None and edge < frame.top:
            size = f'x="{_LEFT}" width="{_WIDTH}" height="{frame.y(edge)}"'
            yield f'<rect class="band-{name.replace("_", "-")}" {size}/>'


def _forecast(season: Season, frame: _Frame, last: date, value: float) -> Iterable[str]:
    weeks = [week for week in season.forecast if week["date"] > last]
    origin = f"M{frame.x(last)} {frame.y(value)}"

    def through(*edges: tuple[str, int]) -> str:
        points = (
            f"L{frame.x(week['date'])} {frame.y(week[name])}" for name, way in edges for week in weeks[::way]
        )
        return origin + "".join(points)

    if weeks:
        for share in (95, 50):
            yield f'<path class="range" d="{through((f"high{share}", 1), (f"low{share}", -1))}z"/>'
        yield f'<path class="forecast" d="{through(("median", 1))}"/>'


def _peak(season: Season, frame: _Frame) -> str:
    peak = season.peak
    if not peak or peak["peak_height"] is None or (peak["passed_probability"] or 0) >= LIKELY_PASSED:
        return ""
    x, y = frame.x(peak["peak_date"]), frame.y(peak["peak_height"])
    arms = ""
    if peak["peak_date_low"] and peak["peak_date_high"]:
        arms += f"M{frame.x(peak['peak_date_low'])} {y}H{frame.x(peak['peak_date_high'])}"
    if peak["peak_height_low"] is not None and peak["peak_height_high"] is not None:
        arms += f"M{x} {frame.y(peak['peak_height_low'])}V{frame.y(peak['peak_height_high'])}"
    return f'<path class="peak" d="{arms}M{x} {y}m0-3l3 3-3 3-3-3z"/>'
