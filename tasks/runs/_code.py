"""Which of our files a piece of work depends on, found by following its imports."""

import hashlib
import re
from functools import cache
from importlib.metadata import version
from pathlib import Path

from warehouse._topics import TOPICS

ROOT = Path(__file__).resolve().parents[2]
_PACKAGES = ("models", "tasks", "warehouse")
# Parsing every module would take twenty times as long. A test holds this to a real parser.
_IMPORT = re.compile(r"^ *from ([\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)
_BUNDLED = (".csv", ".json", ".npz")


@cache
def code_behind(name: str) -> str:
    """A digest that changes with a module or package, with all that it imports, and with the numerics."""
    content = hashlib.sha256(f"{version('numpy')} {version('scipy')}".encode())
    for path in sorted(files_behind(name)):
        content.update(path.read_bytes())
    for topic in TOPICS:
        kinds = [(kind.name, kind.effect) for kind in topic.kinds]
        content.update(repr((topic.name, kinds, topic.record, topic.tables)).encode())
    return content.hexdigest()[:24]


def files_behind(name: str) -> set[Path]:
    """With the tables that are bundled beside them. A package counts whole, since it may import by name."""
    modules = _modules()
    waiting, found = [one for one in modules if f"{one}.".startswith(f"{name}.")], set()
    while waiting:
        if (module := waiting.pop()) in modules and module not in found:
            found.add(module)
            waiting += _imported_by(modules[module])
    files = {modules[module] for module in found}
    beside = (path for folder in {file.parent for file in files} for path in folder.iterdir())
    return files | {path for path in beside if path.suffix in _BUNDLED}


@cache
def _modules() -> dict[str, Path]:
    """The topics are left out. They count by what they declare, since no result holds a notice's words."""
    files = (path for package in _PACKAGES for path in (ROOT / package).rglob("*.py"))
    named = {".".join(path.relative_to(ROOT).with_suffix("").parts): path for path in files}
    return {name.removesuffix(".__init__"): path for name, path in named.items() if "._topics." not in name}


@cache
def _imported_by(path: Path) -> list[str]:
    """A name that is imported from a package may be a module too."""
    return [
        name
        for module, members in _IMPORT.findall(path.read_text("utf-8"))
        for name in (module, *(f"{module}.{member}" for member in re.findall(r"\w+", members)))
    ]
