"""Make the public data's `weekly/` and `hub/` folders from git clones, and say which clones are missing."""

import argparse
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path

from benchmarks.datasets.clones import Clone
from benchmarks.datasets.folders import FOLDERS
from benchmarks.datasets.layout import write
from benchmarks.public_data import SHARED
from warehouse.errors import one_line


def main(arguments: Sequence[str] | None = None) -> int:
    """The exit status is 1 unless every folder that was asked for has been made."""
    parser = argparse.ArgumentParser("python -m benchmarks.datasets", description=__doc__)
    parser.add_argument("clones", type=Path, help="the folder that holds the clones")
    parser.add_argument("only", nargs="*", help="make only the folders whose paths begin with one of these")
    parser.add_argument("--out", type=Path, default=SHARED, help="where to write (default: $SHARED_DATA)")
    given = parser.parse_intermixed_args(arguments)
    if unknown := [start for start in given.only if not any(name.startswith(start) for name in FOLDERS)]:
        parser.error(f"no folder begins with {unknown[0]}. There are {', '.join(FOLDERS)}")

    missing: dict[Clone, None] = {}
    failed = False
    for name in (name for name in FOLDERS if name.startswith(tuple(given.only or [""]))):
        clones = [Clone(given.clones, repository) for repository in FOLDERS[name].repositories]
        if absent := [clone for clone in clones if not clone.path.exists()]:
            missing |= dict.fromkeys(absent)
            continue
        try:
            write(given.out / name, FOLDERS[name].make(*clones))
            print(f"Made {given.out / name}")
        except Exception as error:  # One repository's odd file must not cost the other folders.
            failed = True
            print(f"{name} failed: {one_line(error)}", file=sys.stderr)
    if missing:
        print("Clone these, and run this again:")
        for clone in missing:
            print(f"git clone --bare https://github.com/{clone.repository} {shlex.quote(str(clone.path))}")
    return int(failed or bool(missing))


if __name__ == "__main__":
    sys.exit(main())
