"""Holding the data folder for writing."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager

import duckdb

from tasks.options.settings import Settings
from tasks.runs.progress import Progress
from warehouse.errors import StorageError
from warehouse.folder import DataFolder


@contextmanager
def writing(settings: Settings, progress: Progress, *, sample: bool) -> Iterator[DataFolder]:
    folder = DataFolder(settings.data_dir)
    with disk_errors_explained(folder):
        folder.prepare(sample=sample)
        waiting = f"Another run is working in {folder.root}; waiting for it."
        with folder.locked(settings.lock_wait_seconds, lambda: progress.say(waiting)):
            yield folder


@contextmanager
def disk_errors_explained(folder: DataFolder) -> Iterator[None]:
    try:
        yield
    except (OSError, duckdb.Error) as error:
        full = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        signs = ("No space left", "quota exceeded", "File too large")
        if getattr(error, "errno", None) in full or any(sign in str(error) for sign in signs):
            raise StorageError(
                f"The disk that holds {folder.root} is full. What was published before is intact. "
                "Free some space, or lower `keep_results`, and run again."
            ) from error
        if isinstance(error, OSError) and error.filename:
            raise StorageError(f"{error.filename}: {error.strerror}.") from error
        raise
