"""Digests that tell whether stored work still holds."""

import hashlib
import json
from typing import Any

from tasks.runs._code import code_behind


def digest(*values: Any) -> str:
    return hashlib.sha256(json.dumps(values, default=str, sort_keys=True).encode()).hexdigest()[:24]


def code_digest() -> str:
    """Changes with any code, bundled table or numerical library that could change a model's result."""
    return code_behind("tasks.modelling")
