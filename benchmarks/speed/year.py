"""A simulated year of OWID's versions. It runs in one process, on a clock that is moved a day at a time."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, tzinfo
from importlib import import_module
from pathlib import Path
from typing import Any
from unittest.mock import patch

from benchmarks.speed import owid_year
from tasks.ingest.ingestion import Ingestion
from tasks.options.settings import Settings
from tasks.runs.lock import writing
from tasks.runs.progress import Progress
from tests.support import pipeline
from warehouse import raw
from warehouse.folder import DataFolder
from warehouse.versions import RawFile, Version, VersionLog

ALL_REGIONS = 249
DAYS = 365
# Forecasts of the last five weeks are all kept, and one a week before that.
_LAST_WEEKS_DAYS = 36


@dataclass(frozen=True)
class RawYear:
    file_bytes: int
    whole_bytes: int
    stored_bytes: int
    restored: int


def raw_copies(feeds: Path, scratch: Path) -> RawYear:
    """Keep every version at full size. Each month's last, which rests on most, is then restored."""
    folder, log, file = DataFolder(scratch / "raw-year"), VersionLog(), scratch / "raw-year.csv"
    folder.scratch.mkdir(parents=True)
    last_of_month = {}
    for day in owid_year.versions(feeds, file, ALL_REGIONS, DAYS):
        copy = RawFile(name=file.name, address="", checksum=raw.checksum_of(file))
        version = Version(known_at=datetime.combine(day, datetime.min.time()), files=[copy])
        raw.keep(folder, file, copy.checksum, log.forerunner(version, copy))
        log.insert(version)
        last_of_month[day.month] = copy.checksum
    file_bytes = file.stat().st_size
    restored = sum(
        raw.checksum_of(raw.restore(folder, each, file)) == each for each in last_of_month.values()
    )
    whole_bytes = max(path.stat().st_size for path in folder.raw.iterdir())
    return RawYear(file_bytes, whole_bytes, size_of(folder.raw), restored)


def runs(feeds: Path, data: Path, regions: int, every: int) -> list[float]:
    """The processor seconds of each whole run. On the days between them the version is only ingested."""
    for module in ("pandas", "tasks.ingest.feeds.owid"):  # Loading these would flatter the ratio.
        import_module(module)
    settings, file, seconds = Settings(data_dir=data), data.with_suffix(".csv"), []
    for passed, day in enumerate(owid_year.versions(feeds, file, regions, DAYS)):
        with _clock_on(day):
            if passed < 2 or passed % every == 0 or passed >= DAYS - _LAST_WEEKS_DAYS:
                began = time.process_time()
                if problems := pipeline.run_whole(data, {"owid": file}).problems:
                    raise SystemExit(f"{day}: {problems}")
                seconds.append(time.process_time() - began)
            else:
                with writing(settings, Progress(), sample=False) as folder:
                    Ingestion(folder, settings, Progress()).read("owid", str(file))
    return seconds


def size_of(path: Path) -> int:
    """A file with several names counts once."""
    files = [each.lstat() for each in (path, *path.rglob("*")) if each.is_file()]
    return sum({file.st_ino: file.st_size for file in files}.values())


@contextmanager
def _clock_on(day: date) -> Iterator[None]:
    shift = datetime(day.year, day.month, day.day, tzinfo=UTC) + timedelta(hours=6) - datetime.now(UTC)

    class Shifted(datetime):
        @classmethod
        def now(cls, tz: tzinfo | None = None) -> Any:
            return datetime.now(tz) + shift

    with patch("warehouse.runs.datetime", Shifted):
        yield
