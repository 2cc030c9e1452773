"""Saying what is wrong with the settings."""

import difflib
from collections.abc import Callable, Sequence

from pydantic import ValidationError

from tasks.options.notices import Route
from tasks.options.settings import Settings, SourceOptions


def explain(error: ValidationError, origin: Callable[[Sequence[str]], str]) -> str:
    """Where each fault is and what it is. Never the value, which may be a secret."""
    lines = []
    for fault in error.errors():
        keys = [str(key) for key in fault["loc"] if key != "[key]"]
        if fault["type"] == "extra_forbidden":
            lines.append(f"{origin(keys)}: {'.'.join(keys)} is not a setting.{_hint(keys[-1])}")
        else:
            lines.append(f"{origin(keys)}: {'.'.join(keys)}: {fault['msg'].removeprefix('Value error, ')}.")
    return "\n".join(lines)


def _hint(name: str) -> str:
    known = {*Settings.model_fields, *SourceOptions.model_fields, *Route.model_fields}
    if name in known:
        return " It belongs in another section."
    near = difflib.get_close_matches(name, list(known), n=1)
    return f" Did you mean {near[0]}?" if near else ""
