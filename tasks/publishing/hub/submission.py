"""The rows of one round, and what the hub asks for that they lack."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from tasks.publishing.hub.matching import Match, matches
from tasks.publishing.hub.rules import Hub, Target, ValueRule
from tasks.publishing.hubverse import HINDCASTS, HINDSIGHT
from warehouse.errors import GammawatchError
from warehouse.sql import Connection, identifier, records

_FORECASTS = (
    "FROM forecasts WHERE source = $source AND measure = $measure AND model = $model AND value IS NOT NULL"
)
_MOST_NAMED = 12
Row = dict[str, Any]


@dataclass(frozen=True)
class Submission:
    query: str
    parameters: dict[str, Any]
    remarks: list[str]


def submission(
    connection: Connection, hub: Hub, model: str, source: str | None, day: date | None, target: str | None
) -> Submission:
    """Refuses a round that the hub would refuse. Without `day`, the round of the newest forecast."""
    match, made, day = _round(connection, hub, matches(connection, hub, source, target), model, day)
    chosen = {"source": match.source, "measure": match.measure, "model": model, "made": made}
    rows = _rows(hub, match, day, records(connection, f"{_FORECASTS} AND forecast_date = $made", chosen))
    if not rows:
        raise GammawatchError(f"{hub.path}: no forecast of {match.source} is for its locations and weeks.")
    lacking = _lacking(hub, match.target, day, rows)
    if demanded := [what for what, is_required in lacking if is_required]:
        raise GammawatchError(f"{hub.path} requires what gammawatch cannot supply: {'; '.join(demanded)}.")
    said = f"Round {day}, {match.target.name!r}: the {model} forecasts from {match.source}, made on {made}."
    remarks = [said, *(f"Not supplied: {what}." for what, _ in lacking)]
    if _is_hindcast(connection, match.source, made):
        remarks.append(f"The forecast of {made} {HINDSIGHT}")
    return Submission(*_as_query(rows), remarks)


def _is_hindcast(connection: Connection, source: str, made: date) -> bool:
    return (made,) in connection.execute(HINDCASTS, {"source": source}).fetchall()


def _round(
    connection: Connection, hub: Hub, found: Sequence[Match], model: str, day: date | None
) -> tuple[Match, date, date]:
    """A round takes the newest forecast of the seven days up to its date, and never a later one.

    One that was issued goes before any hindcast.
    """
    possible = []
    for match in found:
        chosen = {"source": match.source, "measure": match.measure, "model": model}
        dates = connection.execute(f"SELECT DISTINCT forecast_date {_FORECASTS}", chosen).fetchall()
        rounds = set(match.target.allowed(match.target.date_column))
        for (made,) in dates:
            week = [made + timedelta(days) for days in range(7)]
            possible.append((match, made, next((each for each in week if str(each) in rounds), None)))
    if not possible:
        raise GammawatchError(f"{found[0].source} has no {model} forecasts of {found[0].measure}.")
    newest = max(made for _, made, _ in possible)
    possible.sort(key=lambda each: (_is_hindcast(connection, each[0].source, each[1]), newest - each[1]))
    wanted = {day} if day else {its_round for _, made, its_round in possible if made == newest}
    for match, made, its_round in possible:
        if its_round and its_round in wanted:
            return match, made, its_round
    cause = f"no forecast is for a round of {day}" if day else f"it has no round for the forecast of {newest}"
    others = sorted({str(its_round) for *_, its_round in possible if its_round}, reverse=True)
    hint = f"--reference-date takes {_listed(others)}" if others else "`run --as-of` makes an earlier one"
    raise GammawatchError(f"{hub.path}: {cause}. {hint}.")


def _rows(hub: Hub, match: Match, day: date, forecasts: Iterable[Row]) -> list[Row]:
    target, output = match.target, match.target.task.output_type["quantile"]
    weeks: dict[tuple[str, date], dict[float, float]] = defaultdict(dict)
    for row in forecasts:
        if row["region"] in match.locations:
            weeks[row["region"], row["target_end_date"]][round(row["quantile"], 6)] = row["value"]
    columns = {name: None for each in _of_round(hub, day) for name in each.task.task_ids}
    single = {name: ids.allowed[0] for name, ids in target.task.task_ids.items() if len(ids.allowed) == 1}
    ends, rows = target.allowed("target_end_date"), []
    for (region, end), values in sorted(weeks.items()):
        horizon, odd_days = divmod((end - day).days, 7)
        if odd_days:
            raise GammawatchError(
                f"{hub.path}: its rounds fall on a {day:%A} and the weeks of {match.source} end on a "
                f"{end:%A}. The file does not say which horizon such a week is."
            )
        if horizon not in target.allowed("horizon") or (ends and str(end) not in ends):
            continue
        task = {target.date_column: day, "horizon": horizon, "location": match.locations[region]}
        task |= {"target_end_date": end} if ends else {}
        if absent := [level for level in output.output_type_id.required or () if level not in values]:
            raise GammawatchError(f"{hub.path} requires quantiles that we lack: {_listed(absent)}.")
        rows += [
            columns | single | target.keys | task
            | {"output_type": "quantile", "output_type_id": level, "value": _fitted(value, output.value)}
            for level, value in sorted(values.items())
            if level in output.output_type_id.allowed
        ]  # fmt: skip
    return rows


def _of_round(hub: Hub, day: date) -> list[Target]:
    return [target for target in hub.targets if str(day) in target.allowed(target.date_column)]


def _fitted(value: float, rule: ValueRule) -> float:
    value = value if rule.minimum is None else max(value, rule.minimum)
    value = value if rule.maximum is None else min(value, rule.maximum)
    return round(value) if rule.type == "integer" else round(float(value), 4)


def _lacking(hub: Hub, target: Target, day: date, rows: Sequence[Row]) -> list[tuple[str, bool]]:
    """Each thing that the round asks for and the rows lack, and whether the hub insists on it."""
    lacking = [
        (f"the target {other.name!r}", other.name in other.required("target"))
        for other in _of_round(hub, day)
        if other.name != target.name
    ]
    lacking += [
        (f"the output type {name!r}", output.is_demanded)
        for name, output in target.task.output_type.items()
        if name != "quantile"
    ]
    for name in sorted(target.task.task_ids.keys() - {target.date_column, "target_end_date", *target.keys}):
        given = {row[name] for row in rows}
        if absent := [value for value in target.allowed(name) if value not in given]:
            insists = None in given or not given.issuperset(target.required(name))
            lacking.append((f"{name} {_listed(absent)}", insists))
    return lacking


def _listed(values: Sequence[Any]) -> str:
    more = f" and {len(values) - _MOST_NAMED} more" if len(values) > _MOST_NAMED else ""
    return ", ".join(map(str, values[:_MOST_NAMED])) + more


def _as_query(rows: Sequence[Row]) -> tuple[str, dict[str, Any]]:
    columns = {f"c{number}": name for number, name in enumerate(rows[0])}
    selected = ", ".join(f"unnest(${key}) AS {identifier(name)}" for key, name in columns.items())
    return f"SELECT {selected}", {key: [row[name] for row in rows] for key, name in columns.items()}
