"""Finding past versions: folders named for a day, or files with a day in their name."""

import re
from collections import defaultdict
from datetime import date
from fnmatch import fnmatchcase
from pathlib import Path

from warehouse.errors import InputError
from warehouse.runs import utc_now

_DAY = re.compile(r"(?<!\d)([12]\d{3})([-_.]?)(\d\d)\2(\d\d)(?!\d)")
# Directly in the root, or one level down, as an archive has them.
_DEPTHS = ("*", "*/*")


def dated_versions(root: Path, shown: Path, pattern: str = "*", usual_name: str = "") -> dict[date, Path]:
    """Each day's file or folder, the oldest first.

    Where a day has files of several tables, `pattern` chooses, or else the feed's `usual_name`.
    """
    for depth in _DEPTHS:
        folders = [p for p in root.glob(depth) if p.is_dir() and re.fullmatch(r"[12]\d{3}-\d\d-\d\d", p.name)]
        if folders:
            return {day: _within(path, usual_name) for day, path in _by_day(folders, shown).items()}
    for depth in _DEPTHS:
        files = [
            p for p in _visible_files(root, depth) if _DAY.search(p.name) and fnmatchcase(p.name, pattern)
        ]
        if files:
            return _by_day(_of_one_table(files, shown, usual_name), shown)
    raise InputError(
        f"{shown}: it has no folder named like 2020-06-01, and no file with such a date in its name."
    )


def _visible_files(folder: Path, depth: str = "*") -> list[Path]:
    return [path for path in folder.glob(depth) if path.is_file() and not path.name.startswith((".", "~"))]


def _within(folder: Path, usual_name: str) -> Path:
    """The folder's one file, or the folder itself for a feed of several."""
    entries = [path for path in folder.iterdir() if not path.name.startswith(".")]
    if len(entries) > 1:
        entries = [path for path in entries if _table(path.name) == _table(usual_name)]
    return entries[0] if len(entries) == 1 and entries[0].is_file() else folder


def _table(name: str) -> str:
    """What stays the same in a file's name from one version to the next."""
    return re.sub(r"[\W\d_]", "", _DAY.sub("", name).partition(".")[0]).casefold()


def _of_one_table(files: list[Path], shown: Path, usual_name: str) -> list[Path]:
    tables = defaultdict(list)
    for path in sorted(files):
        tables[_table(path.name)].append(path)
    if len(tables) == 1:
        return files
    if usual_name and _table(usual_name) in tables:
        return tables[_table(usual_name)]
    patterns = [_DAY.sub("*", paths[0].name) for paths in tables.values()]
    raise InputError(
        f"{shown}: it has versions of several files ({', '.join(patterns[:8])}). "
        f"Choose one with a pattern in quotes, such as '{shown / patterns[0]}'."
    )


def _by_day(paths: list[Path], shown: Path) -> dict[date, Path]:
    days: dict[date, Path] = {}
    for path in sorted(paths, key=lambda path: path.name):
        what = f"{shown}: the {'folder' if path.is_dir() else 'file'} {path.name}"
        try:
            named = {date(int(year), int(month), int(day)) for year, _, month, day in _DAY.findall(path.name)}
            (day,) = named
        except ValueError:
            cause = "has several dates in its name" if len(_DAY.findall(path.name)) > 1 else None
            raise InputError(f"{what} {cause or 'is not named for a real day'}.") from None
        if day in days:
            raise InputError(f"{what} is there twice: {days[day].name} has the same date.")
        if day > utc_now().date():
            raise InputError(f"{what} is dated in the future.")
        days[day] = path
    return dict(sorted(days.items()))
