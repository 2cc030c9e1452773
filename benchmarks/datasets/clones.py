"""Reading past versions of files from local git clones. Nothing is fetched, checked out or run."""

import io
import subprocess
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from warehouse.errors import InputError

# Every clone is read as it stood at the end of this day, so that later commits change no result.
READ_AS_OF = "2026-08-31"


class Commit(NamedTuple):
    time: pd.Timestamp
    """In the committer's time zone."""
    name: str


@dataclass(frozen=True)
class Clone:
    """`repository` is OWNER/NAME on GitHub, and its clone is `root`/NAME, bare or not."""

    root: Path
    repository: str
    as_of: str = READ_AS_OF

    @property
    def path(self) -> Path:
        return self.root / self.repository.partition("/")[2]

    @cached_property
    def head(self) -> str:
        if self._git("rev-parse", "--is-shallow-repository").strip() == b"true":
            raise InputError(f"{self.path} is a shallow clone, which lacks the past versions.")
        before = f"--before={self.as_of}T23:59:59Z"
        if not (head := self._git("rev-list", "-1", "--first-parent", before, "HEAD").decode().strip()):
            raise InputError(f"{self.path} has no commit up to {self.as_of}.")
        return head

    @cached_property
    def files(self) -> list[str]:
        return self._git("ls-tree", "-r", "-z", "--name-only", self.head).decode().split("\0")[:-1]

    def versions(self, file: str, *, main_line: bool = False) -> list[Commit]:
        """The commits that wrote the file, oldest first. On the `main_line`, a merge counts as writing it."""
        flags = ["--diff-filter=AM", "--no-patch", "--reverse", "--format=%cI %H"]
        log = self._git("log", *["--first-parent"] * main_line, *flags, self.head, "--", file).decode()
        if not log:
            raise InputError(f"{self.path} has no {file}. Is it a clone of {self.repository}?")
        commits = (Commit(pd.Timestamp(time), name) for time, name in map(str.split, log.splitlines()))
        return sorted(commits, key=lambda commit: commit.time)

    def read(self, file: str, commit: str | None = None) -> bytes:
        return self._git("cat-file", "blob", f"{commit or self.head}:{file}")

    def table(self, file: str, commit: str | None = None, **csv_options: Any) -> pd.DataFrame:
        """A CSV or Parquet file. One that is empty has no columns."""
        content = self.read(file, commit)
        if not content:
            return pd.DataFrame()
        try:
            if file.endswith(".parquet"):
                return pd.read_parquet(io.BytesIO(content))
            return pd.read_csv(io.BytesIO(content), **csv_options)
        except ValueError as error:
            raise InputError(f"{self.path}: {file} at {commit or self.head} is unreadable: {error}") from None

    def _git(self, *arguments: str) -> bytes:
        # Named outright, or git would take a repository that merely encloses the folder.
        git_dir = self.path / ".git" if (self.path / ".git").exists() else self.path
        done = subprocess.run(["git", f"--git-dir={git_dir}", *arguments], capture_output=True)
        if done.returncode:
            raise InputError(f"{self.path}: {done.stderr.decode(errors='replace').strip()}")
        return done.stdout


def newest_by(versions: list[Commit], moment: pd.Timestamp) -> Commit | None:
    return next((commit for commit in reversed(versions) if commit.time <= moment), None)
