"""Which of our files a piece of work depends on, found by following its imports."""

import hashlib
import re
from collections.abc import Iterator
from functools import cache
from importlib.metadata import version
from pathlib import Path

from warehouse._topics import TOPICS

ROOT = Path(__file__).resolve().parents[2]
# Parsing every module would take twenty times as long. A test holds this to a real parser.
_IMPORT = re.compile(r"^ *from ((?:models|tasks|warehouse)[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_BUNDLED = (".csv", ".json", ".npz")
# These count by what they declare, since no stored result holds the words of a notice.
_TOPICS = ROOT / "warehouse" / "_topics"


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
    start = ROOT.joinpath(*name.split("."))
    waiting, found = [*start.rglob("*.py"), *_file_of(name)], set()
    while waiting:
        if (path := waiting.pop()) not in found and path.parent != _TOPICS:
            found.add(path)
            waiting += _imported_by(path)
    folders = {path.parent for path in found}
    return found | {path for folder in folders for path in folder.iterdir() if path.suffix in _BUNDLED}


@cache
def _imported_by(path: Path) -> tuple[Path, ...]:
    return tuple(
        file
        for module, names in _IMPORT.findall(path.read_text("utf-8"))
        for name in (module, *(f"{module}.{member}" for member in re.findall(r"\b[a-z_]\w*", names)))
        for file in _file_of(name)
    )


def _file_of(name: str) -> Iterator[Path]:
    stem = ROOT.joinpath(*name.split("."))
    return filter(Path.is_file, (stem.with_suffix(".py"), stem / "__init__.py"))
