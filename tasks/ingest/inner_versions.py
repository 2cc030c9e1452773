"""Which of the versions inside a file enter the history, and when each became known."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from itertools import groupby

import numpy as np
import pyarrow as pa

from tasks.ingest.feeds.archive import Archive
from tasks.ingest.feeds.shape import ParsedFeed
from tasks.ingest.reading.dates import as_date
from tasks.ingest.reading.sheet import Indices, quoted
from tasks.options.reading import ReadingOptions
from warehouse.arrow import stack, to_arrow
from warehouse.history import History, Stretch
from warehouse.tables.observations import OBSERVATION_HISTORY
from warehouse.versions import Version, end_of

# A week under way is dated by its last day.
_AHEAD = timedelta(days=7)


@dataclass(frozen=True)
class InnerVersions:
    archive: Archive
    history: History
    options: ReadingOptions

    def entries(self, arrived: Version, days: Sequence[date] | None) -> tuple[Version, list[Version]]:
        """For the log: the file as it is now, and the earlier versions of these days, or the new ones."""
        last = self._dated(arrived) if days is None else arrived
        earlier = self._versions(self._new_days(last) if days is None else days, last)
        return last.model_copy(update={"notes": [*last.notes, *self._notes(len(earlier), arrived)]}), earlier

    def replayed(self, parsed: ParsedFeed, version: Version) -> ParsedFeed:
        """With the rows of a stored version from inside the file, which need not be its newest."""
        if version.known_at.date() >= self._days[-1] and not self.archive.has_undated:
            return parsed
        rows = stack(OBSERVATION_HISTORY, list(self._spans([version.known_at], None)))
        return replace(parsed, observations=rows.select(parsed.observations.column_names))

    def stretches(self, versions: Sequence[Version], last: Version) -> list[Stretch]:
        """One for each run of them that no stored version interrupts."""
        stored = np.array([*(each.known_at for each in self.history.log.accepted), last.known_at], "M8[us]")
        stored.sort()
        times = (version.known_at for version in versions)
        runs = groupby(times, lambda time: stored[stored.searchsorted(np.datetime64(time), "right")].item())
        spanned = [(list(run), until) for until, run in runs]
        return [Stretch(run[0], until, self._spans(run, until)) for run, until in spanned]

    def _dated(self, arrived: Version) -> Version:
        """The file as it is now dates from its last issue, unless the history has moved past that."""
        issued, newest = end_of(self._days[-1]), self.history.log.newest
        is_backfilled = arrived.known_at == end_of(arrived.known_at.date())
        is_passed = newest and newest.known_at >= issued
        if is_backfilled or is_passed or self.archive.has_undated or issued > arrived.known_at:
            return arrived
        return arrived.model_copy(update={"known_at": issued, "inside_file": True})

    def _new_days(self, last: Version) -> list[date]:
        """Those before `last` and outside the time that the history covers. What was held then stands."""
        held = [version.known_at for version in self.history.log.accepted if version.known_at < last.known_at]
        return [
            day
            for day in self._days
            if end_of(day) < last.known_at and not (held and held[0] <= end_of(day) <= held[-1])
        ]

    def _versions(self, days: Sequence[date], last: Version) -> list[Version]:
        """The log's entries for these days. They name the same files as `last`."""
        places, last_days = self.archive.extent(_numbers(days))
        return [
            last.model_copy(
                update={
                    "known_at": end_of(day),
                    "inside_file": True,
                    "notes": [],
                    "region_count": count,
                    "last_date": as_date(last_day),
                    "last_report": as_date(last_day),
                }
            )
            for day, count, last_day in zip(days, places.tolist(), last_days, strict=True)
            if count
        ]

    def _notes(self, added: int, arrived: Version) -> list[str]:
        name, column, days = self.archive.name, quoted(self.archive.column), self._days
        notes = [
            f"{name} holds versions by {column} from {days[0]} to {days[-1]}. "
            f"Of its {len(days):,}, {min(added + 1, len(days)):,} entered the history."
        ]
        if days[-1] > arrived.known_at.date() + _AHEAD:
            notes.append(f"{name} has {days[-1]} under {column}, which is in the future. Is it mistyped?")
        return notes

    @property
    def _days(self) -> list[date]:
        days: list[date] = self.archive.days.astype("datetime64[D]").tolist()
        return days

    def _spans(self, times: Sequence[datetime], until: datetime | None) -> Iterator[pa.Table]:
        days, moments = _numbers([time.date() for time in times]), np.array([*times, until], "M8[us]")
        for rows in self.archive.spans(days, moments, self.options):
            yield to_arrow(OBSERVATION_HISTORY, rows | {"source": self.history.source})


def _numbers(days: Sequence[date]) -> Indices:
    return np.array(days, "datetime64[D]").astype(np.int64)
