"""A run: what it was asked, and what it has to say at the end."""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from tasks.options.settings import Settings
from tasks.runs.progress import Progress
from warehouse.folder import DataFolder
from warehouse.runs import RunRecord, utc_now


@dataclass(frozen=True)
class Request:
    command: str = "run"
    feeds: tuple[str, ...] = ()
    regions: tuple[str, ...] = ()
    until: date | None = None
    sample: bool = False
    from_raw: bool = False
    # Model the versions that were held at the end of this day.
    as_of: date | None = None

    @property
    def is_silent(self) -> bool:
        """Whether it must send no alert."""
        return self.sample or self.command != "run" or self.as_of is not None


@dataclass(frozen=True)
class FeedOutcome:
    source: str
    state: Literal["new", "unchanged", "failed"]
    summary: str
    notes: tuple[str, ...] = ()
    # For the first version of one's own series: how it was read, in a few lines.
    reading: tuple[str, ...] = ()


@dataclass
class Summary:
    run_id: str
    feeds: list[FeedOutcome] = field(default_factory=list)
    regions_modelled: int = 0
    fits_computed: int = 0
    notices_queued: int = 0
    # Failures of a feed, a delivery or the report; they make the run `partial`.
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # By stage on the clock; and as `model/STEP`, the processor time of each step over all workers.
    seconds: dict[str, float] = field(default_factory=dict)

    def add_time(self, stage: str, seconds: float) -> None:
        self.seconds[stage] = self.seconds.get(stage, 0) + seconds


class Run:
    def __init__(self, settings: Settings, request: Request, progress: Progress, record: RunRecord) -> None:
        self.settings, self.request, self.progress, self.record = settings, request, progress, record
        self.folder = DataFolder(settings.data_dir)
        self.summary = Summary(record["run_id"])

    @property
    def run_id(self) -> str:
        return self.summary.run_id

    def record_feeds(self, outcomes: Iterable[FeedOutcome]) -> None:
        for outcome in outcomes:
            self.summary.feeds.append(outcome)
            self.summary.notes += [f"{outcome.source}: {note}" for note in outcome.notes]
            if outcome.state == "failed":
                self.summary.problems.append(f"{outcome.source}: {outcome.summary}")
        self.summary.notes = list(dict.fromkeys(self.summary.notes))

    def finished(self) -> RunRecord:
        """The record of this run if it ended now."""
        return self.record | {
            "status": "partial" if self.summary.problems else "ok",
            "finished_at": utc_now(),
            "regions_modelled": self.summary.regions_modelled,
            "timings": json.dumps({stage: round(time, 2) for stage, time in self.summary.seconds.items()}),
            "problems": "\n".join(self.summary.problems) or None,
            "notes": "\n".join(self.summary.notes) or None,
        }

    @contextmanager
    def timing(self, stage: str) -> Iterator[None]:
        began = utc_now()
        yield
        self.summary.add_time(stage, (utc_now() - began).total_seconds())
