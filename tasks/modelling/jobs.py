"""From one version of a source to a job for each region. The daily run and the backtests share it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import pyarrow as pa

from tasks.ingest.regions.region import Region
from tasks.modelling.batch import Job
from tasks.modelling.nowcast.learning import Learned, learn
from tasks.modelling.nowcast.versions import Recent
from tasks.modelling.series import Correction, Observed
from tasks.modelling.split import split
from tasks.options.settings import Settings


@dataclass(frozen=True)
class Survey:
    """All that one region needs to know of the others."""

    edge: date | None
    learned: Learned | None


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
        return Survey(newest and newest.edge, newest and learn(newest, self.earlier, self.unit))

    def jobs(self, observations: pa.Table, survey: Survey | None = None) -> list[Job]:
        """Without a `survey`, the observations are those of all regions."""
        survey = survey or self.survey(lambda: [observations])
        return [
            Job(observed, self.settings.for_region(self.name, observed.region, observed.name, self.disease))
            for observed in self._series(observations, survey)
        ]

    def _series(self, rows: pa.Table, survey: Survey) -> list[Observed]:
        series = split(
            self.name, rows, self.places, self.until, self.corrections, self.disease, self.unit, survey.edge
        )
        return [survey.learned.onto(observed) for observed in series] if survey.learned else series
