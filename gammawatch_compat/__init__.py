"""Keeps the import paths and names of earlier releases working. Each package imports this first."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec
from types import ModuleType
from typing import Any

from gammawatch_compat.aliases import add_old_names
from gammawatch_compat.table import MOVED, RENAMED


def homes_of(name: str) -> list[str] | None:
    """The modules that hold what `name` held, or None if it has not moved."""
    parts = name.split(".")
    for depth in range(len(parts), 1, -1):
        if (homes := MOVED.get(".".join(parts[:depth]))) is not None:
            found = [".".join([home, *parts[depth:]]) for home in homes.split()]
            return found if depth == len(parts) or (found and all(map(find_spec, found))) else None
    return None


class MovedModules:
    """Python's finder and loader for the old paths."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> ModuleSpec | None:
        if name in RENAMED and (spec := PathFinder.find_spec(name, path)) and spec.origin:
            spec.loader = _WithOldNames(name, spec.origin)
            return spec
        homes = homes_of(name)
        return None if homes is None else ModuleSpec(name, self, loader_state=homes)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        homes = [import_module(home) for home in module.__spec__.loader_state]  # type: ignore[union-attr]
        if len(homes) == 1 and not hasattr(homes[0], "__path__"):
            sys.modules[module.__name__] = homes[0]  # The very module, so that patching it still works.
            return
        # A package keeps its old name, under which its modules are looked for.
        for home in homes:
            vars(module).update({key: value for key, value in vars(home).items() if key[:1] != "_"})
        module.__path__ = []


class _WithOldNames(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        add_old_names(module, dict(pair.split("=") for pair in RENAMED[module.__name__].split()))


sys.meta_path.insert(0, MovedModules())
