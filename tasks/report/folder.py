"""The report's folder, which may hold other people's files and is read while it is renewed."""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from warehouse.errors import StorageError, UsageError
from warehouse.files import PARTIAL, replacing

FILES = "gammawatch-files"
GENERATOR = '<meta name="generator" content="gammawatch">'

_OUR_FOLDER = re.compile(r"[0-9a-f]{24}")
_OUR_FILE = re.compile(rf"(weeks|\d+)\.(js|svg)(\.\d+{PARTIAL})?")
_LOCK_WAIT_SECONDS = 600


@dataclass(frozen=True)
class ReportFolder:
    """A data file never changes: new content gets a new key, so any `index.html` fits the files it names."""

    root: Path

    @property
    def index(self) -> Path:
        return self.root / "index.html"

    @property
    def briefing(self) -> Path:
        return self.root / FILES / "briefing.html"

    def data_file(self, key: str, name: str | int) -> Path:
        return self.root / FILES / key / f"{name}.js"

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keep a run and `gammawatch report` from removing each other's files."""
        self._refuse_foreign_content()
        try:
            (self.root / FILES).mkdir(parents=True, exist_ok=True)
            with FileLock(self.root / FILES / ".lock", timeout=_LOCK_WAIT_SECONDS):
                yield
        except Timeout:
            raise StorageError(f"Another process is still writing the report in {self.root}.") from None
        except OSError as error:
            raise StorageError(f"Cannot write in {self.root}: {error.strerror or error}.") from error

    def write_index(self, page: str) -> None:
        write_text(self.index, page)

    def remove_all_but(self, keys: Collection[str]) -> None:
        """Remove our outdated files, and what a killed writer left."""
        for page in (self.index, self.briefing):
            for leftover in page.parent.glob(f"{page.name}.[0-9]*{PARTIAL}"):
                leftover.unlink()
        for folder in (self.root / FILES).iterdir():
            if _OUR_FOLDER.fullmatch(folder.name) and folder.is_dir():
                for path in folder.iterdir():
                    if _OUR_FILE.fullmatch(path.name) and (folder.name not in keys or path.suffix == PARTIAL):
                        path.unlink()
                with suppress(OSError):  # It stays if anything is left in it.
                    folder.rmdir()

    def _refuse_foreign_content(self) -> None:
        if self.root.exists() and not self.root.is_dir():
            raise UsageError(f"{self.root} is a file. The report needs a folder.")
        if self.index.exists() and not self._index_is_ours():
            raise UsageError(
                f"{self.index} is not a gammawatch report, so it was left alone. "
                "Move it away, or choose another folder."
            )

    def _index_is_ours(self) -> bool:
        with suppress(OSError), self.index.open("rb") as page:
            return GENERATOR.encode() in page.read(1024)
        return False


def write_text(path: Path, text: str) -> None:
    with replacing(path) as partial:
        partial.write_text(text, encoding="utf-8")
