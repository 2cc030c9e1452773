"""A submission's columns, in the types that hubverse tools derive from all of a hub's rounds."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from tasks.publishing.hub.rules import Hub, dates_among
from warehouse.sql import identifier

_SQL_TYPES = {
    "character": "VARCHAR",
    "double": "DOUBLE",
    "integer": "INTEGER",
    "logical": "BOOLEAN",
    "Date": "DATE",
}


def as_query(hub: Hub, rows: Sequence[Mapping[str, Any]]) -> tuple[str, dict[str, Any]]:
    """The rows as SQL and its parameters. A column that a row lacks is NULL."""
    selected, parameters = [], {}
    for number, (name, kind) in enumerate(column_types(hub).items()):
        selected.append(f"unnest($c{number}::VARCHAR[])::{kind} AS {identifier(name)}")
        parameters[f"c{number}"] = [None if row.get(name) is None else str(row[name]) for row in rows]
    return f"SELECT {', '.join(selected)}", parameters


def column_types(hub: Hub) -> dict[str, str]:
    kinds: dict[str, set[str]] = defaultdict(set)
    for target in hub.targets:
        for name, ids in target.task.task_ids.items():
            kinds[name] |= set(map(_kind_of, ids.allowed))
    outputs = [output for target in hub.targets for output in target.task.output_type.values()]
    id_kinds = {_kind_of(each) for output in outputs for each in output.output_type_id.allowed}
    id_kinds |= {kind for output in outputs if (kind := output.output_type_id_params.get("type"))}
    stated = hub.output_type_id_datatype
    kinds["output_type"] = {"character"}
    kinds["output_type_id"] = id_kinds if stated == "auto" else {stated}
    kinds["value"] = {output.value.type for output in outputs}
    return {name: _SQL_TYPES.get(_common(found - {""}), "VARCHAR") for name, found in kinds.items()}


def _kind_of(value: Any) -> str:
    """Up to schema 3, "NA" stands for the id that a mean or a median does not have."""
    if isinstance(value, str):
        return "" if value == "NA" else "Date" if dates_among([value]) else "character"
    return "integer" if isinstance(value, int) else "double"


def _common(kinds: Collection[str]) -> str:
    if set(kinds) == {"integer", "double"}:
        return "double"
    return next(iter(kinds)) if len(kinds) == 1 else "character"
