"""Import paths of earlier releases, and where their names live now."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType
from typing import Any

# Within `tasks`. A package takes its modules along; a module that was split has several homes.
MOVED = {
    "addresses": "ingest.addresses",
    "backtest": "backtesting.stored",
    "catalogue": "staging.catalogue",
    "corrections": "modelling.corrections",
    "digests": "runs.digests",
    "download": "ingest.download",
    "export": "publishing.export",
    "feeds": "ingest.feeds",
    "forecasting": "modelling.forecasting",
    "forecasting.backtest": "backtesting.daily",
    "forecasting.hubverse": "publishing.hubverse",
    "forecasting.known": "backtesting.daily_file",
    "health": "upkeep.health",
    "ingest.feed": "ingest.ingestion",
    "memo": "modelling.memo",
    "modelling.repair": "staging.repair",
    "progress": "runs.progress",
    "publishers": "ingest.publishers",
    "reading": "ingest.reading",
    "rebuild": "upkeep.rebuild",
    "regions": "ingest.regions",
    "regions.known": "ingest.regions.gazetteer",
    "run": "runs.run recording",
    "sample": "ingest.sample",
    "selection": "ingest.regions.selection",
    "series": "modelling.series",
    "split": "modelling.split",
    "steps": "",
    "steps.alert_messages": "modelling.signals.messages",
    "steps.clean": "modelling.cleaning.clean",
    "steps.growth": "modelling.growth.waves",
    "steps.growth_rows": "modelling.growth.rows",
    "steps.hit": "modelling.hit.rows",
    "steps.hit_outlook": "modelling.hit.outlook",
    "steps.isps": "modelling.isps.rows",
    "steps.isps_recoveries": "modelling.isps.recoveries",
    "steps.signals": "modelling.signals.rows",
    "steps.silence": "modelling.cleaning.silence",
    "writing": "runs.lock",
}


def homes_of(name: str) -> list[str] | None:
    """The modules that hold what `name` held, or None if it has not moved."""
    root, *parts = name.split(".")
    for depth in range(len(parts) if root == "tasks" else 0, 0, -1):
        if (homes := MOVED.get(".".join(parts[:depth]))) is not None:
            found = [".".join([root, home, *parts[depth:]]) for home in homes.split()]
            return found if depth == len(parts) or (found and all(map(find_spec, found))) else None
    return None


class MovedModules:
    """Python's finder and loader for the old paths."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> ModuleSpec | None:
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
