"""From one version of a source to a job for each region. The daily run and the backtests share it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property, reduce
from operator import add

import numpy as np
import pyarrow as pa

from models.signal.surroundings import GrowthSums
from tasks.ingest.regions.region import Region
from tasks.modelling.batch import Job
from tasks.modelling.nowcast.assuming import assumed
from tasks.modelling.nowcast.bundled import bundled
from tasks.modelling.nowcast.learning import SourceNowcast, estimate_nowcast
from tasks.modelling.nowcast.versions import RecentVersion
from tasks.modelling.series import Correction, Observed
from tasks.modelling.signals.rows import growth_sums_of
from tasks.modelling.split import split
from tasks.options import ModelOptions
from tasks.options.settings import Settings


@dataclass(frozen=True)
class SourceSummary:
    """All that one region needs to know of the others."""

    last_date: date | None
    nowcast: SourceNowcast | None
    growth_sums: GrowthSums | None = None


@dataclass(frozen=True)
class Source:
    """What a source's jobs are made from, besides its observations."""

    name: str
    settings: Settings
    disease: str
    unit: str
    places: Mapping[str, Region]
    earlier: Sequence[RecentVersion] = ()
    until: date | None = None
    corrections: Sequence[Correction] = ()

    def summary(self, pieces: Callable[[], Iterable[pa.Table]]) -> SourceSummary:
        """`pieces` gives the observations a few whole regions at a time, which bounds the memory."""
        newest = RecentVersion.joined(
            pieces(), self.unit, self.earlier[0].last_date if self.earlier else None
        )
        if newest is None:
            return SourceSummary(None, None)
        summary = SourceSummary(
            newest.last_date, estimate_nowcast(newest, self.earlier, self.unit, bundled(self.name))
        )
        series = (job.observed for rows in pieces() for job in self.jobs(rows, summary))
        each_region = (growth_sums_of(observed) for observed in series if observed.region not in self._sums)
        return replace(summary, growth_sums=reduce(add, each_region, GrowthSums(np.zeros((4, 0)))))

    def jobs(self, observations: pa.Table, summary: SourceSummary | None = None) -> list[Job]:
        """Without a `summary`, the observations are those of all regions."""
        summary = summary or self.summary(lambda: [observations])
        series = split(
            self.name,
            observations,
            self.places,
            self.until,
            self.corrections,
            self.disease,
            self.unit,
            summary.last_date,
        )
        return [self._job(observed, summary) for observed in series]

    def _job(self, observed: Observed, summary: SourceSummary) -> Job:
        options = self._options(observed)
        nowcast, days = summary.nowcast, options.incomplete_days
        # The setting holds until the versions have followed a report for as long as it says.
        if summary.last_date and days and not (nowcast and nowcast.followed_days >= days):
            observed = assumed(observed, summary.last_date, days)
        elif nowcast:
            observed = nowcast.onto(observed)
        if summary.growth_sums and observed.region in self._sums:
            return Job(observed, options, source_growth=summary.growth_sums + growth_sums_of(observed))
        return Job(observed, options, source_growth=summary.growth_sums)

    @cached_property
    def _sums(self) -> set[str | None]:
        """The regions that add up others. They are no further evidence beside their parts."""
        places = self.places.values()
        return {place.parent for place in places} | {
            place.region for place in places if place.level == "aggregate"
        }

    def _options(self, observed: Observed) -> ModelOptions:
        if self.settings.regions:
            return self.settings.for_region(self.name, observed.region, observed.name, self.disease)
        return self._common_options

    @cached_property
    def _common_options(self) -> ModelOptions:
        return self.settings.for_region(self.name, "", "", self.disease)
