"""Reading a hub's tasks.json."""

import json
import re
from calendar import SUNDAY, WEDNESDAY
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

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


class FixedWindow(BaseModel):
    start: date
    end: date

    def of(self, day: date) -> tuple[date, date]:
        return self.start, self.end


class RelativeWindow(BaseModel):
    """In days from the round's date."""

    start: int = Field(ge=-3650, le=3650)
    end: int = Field(ge=-3650, le=3650)

    def of(self, day: date) -> tuple[date, date]:
        return day + timedelta(self.start), day + timedelta(self.end)


class Round(BaseModel):
    round_id: str
    round_id_from_variable: bool
    model_tasks: list[ModelTask]
    submissions_due: RelativeWindow | FixedWindow | None = None


@dataclass(frozen=True)
class Target:
    """One thing that a hub asks for. `date_column` is the task id that names the round."""

    metadata: TargetMetadata
    task: ModelTask
    date_column: str
    due: RelativeWindow | FixedWindow | None = None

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

    @property
    def is_demanded(self) -> bool:
        """A hub insists on a target only if it also says for which horizons, locations and so on."""
        others = (ids for name, ids in self.task.task_ids.items() if name != self.date_column)
        return self.name in self.required("target") and all(ids.required or not ids.allowed for ids in others)

    def output_ids(self, output_type: str) -> list[Any]:
        output = self.task.output_type.get(output_type)
        return output.output_type_id.allowed if output else []

    @cached_property
    def rounds(self) -> list[date]:
        return dates_among(self.allowed(self.date_column))

    @cached_property
    def is_respicast(self) -> bool:
        """Its rounds fall on Wednesdays and its weeks end on Sundays. `tasks.json` does not name a hub."""
        ends = dates_among(self.allowed("target_end_date"))
        weekdays = [{day.weekday() for day in days} for days in (self.rounds, ends)]
        return self.date_column == "origin_date" and weekdays == [{WEDNESDAY}, {SUNDAY}]

    def first_week(self, day: date) -> tuple[date, int]:
        """The last day and the horizon of the first week that is unreported when this round is due."""
        return (day - timedelta(3), 1) if self.is_respicast else (day, 0)


@dataclass(frozen=True)
class Hub:
    path: Path
    targets: tuple[Target, ...]
    output_type_id_datatype: str = "auto"

    def of_round(self, day: date) -> list[Target]:
        return [target for target in self.targets if day in target.rounds]


class _File(BaseModel):
    rounds: list[Round] = Field(min_length=1)
    output_type_id_datatype: Literal["auto", "character", "double", "integer", "logical", "Date"] = "auto"


def dates_among(values: Iterable[Any]) -> list[date]:
    days = []
    for value in values:
        if isinstance(value, str) and re.fullmatch(r"[12]\d{3}-\d\d-\d\d", value):
            with suppress(ValueError):
                days.append(date.fromisoformat(value))
    return days


def read_hub(path: Path) -> Hub:
    try:
        file = _File.model_validate(json.loads(path.read_bytes()))
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}.") from None
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, fault["loc"])) or "the top"
        raise InputError(f"{path}, at {place}: {fault['msg']}. Is it a hub's tasks.json?") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: this is not JSON: {error}.") from None
    return Hub(path, tuple(_targets(file.rounds)), file.output_type_id_datatype)


def _targets(rounds: list[Round]) -> Iterator[Target]:
    for each in rounds:
        for task in each.model_tasks:
            for metadata in task.target_metadata:
                date_column = each.round_id if each.round_id_from_variable else ""
                yield Target(metadata, task, date_column, each.submissions_due)
