"""Reading a hub's tasks.json."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import BaseModel, Field, ValidationError

from warehouse.errors import InputError


class Values(BaseModel):
    required: list[str | int | float] | None = None
    optional: list[str | int | float] | None = None

    @property
    def allowed(self) -> list[Any]:
        return [*(self.required or ()), *(self.optional or ())]


class ValueRule(BaseModel):
    type: str = "double"
    minimum: float | None = None
    maximum: float | None = None


class OutputType(BaseModel):
    output_type_id: Values = Values()
    output_type_id_params: dict[str, Any] = {}
    value: ValueRule = ValueRule()
    is_required: bool | None = None

    @property
    def is_demanded(self) -> bool:
        """Schema 4 says so outright; earlier ones by the ids that they require."""
        implied = bool(self.output_type_id.required or self.output_type_id_params.get("is_required"))
        return implied if self.is_required is None else self.is_required


class TargetMetadata(BaseModel):
    target_id: str
    target_name: str = ""
    target_units: str = ""
    target_keys: dict[str, str] | None = None
    is_step_ahead: bool = False
    time_unit: str | None = None


class ModelTask(BaseModel):
    task_ids: dict[str, Values]
    output_type: dict[str, OutputType]
    target_metadata: list[TargetMetadata] = Field(min_length=1)


class Round(BaseModel):
    round_id: str
    round_id_from_variable: bool
    model_tasks: list[ModelTask]


@dataclass(frozen=True)
class Target:
    """One thing that a hub asks for. `date_column` is the task id that names the round."""

    metadata: TargetMetadata
    task: ModelTask
    date_column: str

    @property
    def keys(self) -> dict[str, str]:
        return self.metadata.target_keys or {}

    @property
    def name(self) -> str:
        return self.keys.get("target", self.metadata.target_id)

    def allowed(self, task_id: str) -> list[Any]:
        return self.task.task_ids.get(task_id, Values()).allowed

    def required(self, task_id: str) -> list[Any]:
        return self.task.task_ids.get(task_id, Values()).required or []

    @property
    def is_weekly_quantiles(self) -> bool:
        weekly = self.metadata.is_step_ahead and self.metadata.time_unit == "week"
        placed = all(self.allowed(task_id) for task_id in (self.date_column, "horizon", "location"))
        return weekly and placed and "quantile" in self.task.output_type


@dataclass(frozen=True)
class Hub:
    path: Path
    targets: tuple[Target, ...]


class _File(BaseModel):
    rounds: list[Round] = Field(min_length=1)


def read_hub(path: Path) -> Hub:
    try:
        rounds = _File.model_validate(json.loads(path.read_bytes())).rounds
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}.") from None
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, fault["loc"])) or "the top"
        raise InputError(f"{path}, at {place}: {fault['msg']}. Is it a hub's tasks.json?") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: this is not JSON: {error}.") from None
    return Hub(path, tuple(_targets(rounds)))


def _targets(rounds: list[Round]) -> Iterator[Target]:
    for each in rounds:
        for task in each.model_tasks:
            for metadata in task.target_metadata:
                yield Target(metadata, task, each.round_id if each.round_id_from_variable else "")
