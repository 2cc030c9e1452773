"""From one version of a source to a job for each region. The daily run and the backtests share it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property, reduce
from operator import add

import numpy as np
import pyarrow as pa

from models.signal.surroundings import Tally
from tasks.ingest.regions.region import Region
from tasks.modelling.batch import Job
from tasks.modelling.nowcast.assuming import assumed
from tasks.modelling.nowcast.bundled import bundled
from tasks.modelling.nowcast.learning import Learned, learn
from tasks.modelling.nowcast.versions import Recent
from tasks.modelling.series import Correction, Observed
from tasks.modelling.signals.rows import tally_of
from tasks.modelling.split import split
from tasks.options import ModelOptions
from tasks.options.settings import Settings


@dataclass(frozen=True)
class Survey:
    """All that one region needs to know of the others."""

    edge: date | None
    learned: Learned | None
    tally: Tally | None = None


@dataclass(frozen=True)
class Source:
    """What a source's jobs are made from, besides its observations."""

    name: str
    settings: Settings
    disease: str
    unit: str
    places: Mapping[str, Region]
    earlier: Sequence[Recent] = ()
    until: date | None = None
    corrections: Sequence[Correction] = ()

    def survey(self, pieces: Callable[[], Iterable[pa.Table]]) -> Survey:
        """`pieces` gives the observations a few whole regions at a time, which bounds the memory."""
        newest = Recent.joined(pieces(), self.unit, self.earlier[0].edge if self.earlier else None)
        if newest is None:
            return Survey(None, None)
        survey = Survey(newest.edge, learn(newest, self.earlier, self.unit, bundled(self.name)))
        series = (job.observed for rows in pieces() for job in self.jobs(rows, survey))
        tallies = (tally_of(observed) for observed in series if observed.region not in self._sums)
        return replace(survey, tally=reduce(add, tallies, Tally(np.zeros((4, 0)))))

    def jobs(self, observations: pa.Table, survey: Survey | None = None) -> list[Job]:
        """Without a `survey`, the observations are those of all regions."""
        survey = survey or self.survey(lambda: [observations])
        series = split(
            self.name,
            observations,
            self.places,
            self.until,
            self.corrections,
            self.disease,
            self.unit,
            survey.edge,
        )
        return [self._job(observed, survey) for observed in series]

    def _job(self, observed: Observed, survey: Survey) -> Job:
        options = self._options(observed)
        learned, days = survey.learned, options.incomplete_days
        # The setting holds until the versions have followed a report for as long as it says.
        if survey.edge and days and not (learned and learned.followed_days >= days):
            observed = assumed(observed, survey.edge, days)
        elif learned:
            observed = learned.onto(observed)
        if survey.tally and observed.region in self._sums:
            return Job(observed, options, source_tally=survey.tally + tally_of(observed))
        return Job(observed, options, source_tally=survey.tally)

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
