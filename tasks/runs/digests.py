"""Digests that tell whether stored work still holds."""

import hashlib
import json
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

_ROOT = Path(__file__).resolve().parents[2]


def digest(*values: Any) -> str:
    return hashlib.sha256(json.dumps(values, default=str, sort_keys=True).encode()).hexdigest()[:24]


@cache
def code_digest() -> str:
    """Changes with any code, bundled table or numerical library that could change a result."""
    content = hashlib.sha256()
    for package in ("models", "tasks", "warehouse"):
        for path in sorted((_ROOT / package).rglob("*")):
            if (
                path.suffix in (".py", ".csv", ".json", ".npz")
                and "report" not in path.relative_to(_ROOT).parts
            ):
                content.update(path.read_bytes())
    return digest(content.hexdigest(), version("numpy"))
