"""Reuse of fits whose inputs have not changed."""

import hashlib
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from models.common import Floats
from tasks.runs._code import code_behind


class Memo:
    """The costly results of one region: those of the last run, and those that this run used.

    A key covers the arguments and the function's own code, so a fit outlasts a change to anything else.
    """

    def __init__(self, stored: Mapping[str, Floats] | None = None) -> None:
        self._stored = stored or {}
        self.used: dict[str, Floats] = {}
        self.computed = 0

    def __call__(self, function: Callable[..., Floats], *arguments: Any) -> Floats:
        """`function(*arguments)`, a flat array. Arguments are arrays, or values with a full `repr`."""
        name = f"{function.__module__}.{function.__qualname__} {code_behind(function.__module__)}"
        digest = hashlib.blake2b(name.encode(), digest_size=16)
        for argument in arguments:
            content = argument.tobytes() if isinstance(argument, np.ndarray) else repr(argument).encode()
            digest.update(len(content).to_bytes(8) + content)
        key = digest.hexdigest()
        if key not in self.used:
            if key in self._stored:
                self.used[key] = self._stored[key]
            else:
                self.used[key] = np.asarray(function(*arguments), dtype=float)
                self.computed += 1
        return self.used[key].copy()
