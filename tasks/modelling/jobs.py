"""From one version of a source to a job for each region. The daily run and the backtests share it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import pyarrow as pa

from tasks.ingest.regions.region import Region
from tasks.modelling.batch import Job
from tasks.modelling.nowcast.learning import learn
from tasks.modelling.nowcast.versions import Recent
from tasks.modelling.series import Correction
from tasks.modelling.split import split
from tasks.options.settings import Settings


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

    def jobs(self, observations: pa.Table) -> list[Job]:
        series = split(
            self.name, observations, self.places, self.until, self.corrections, self.disease, self.unit
        )
        if learned := learn(observations, self.earlier, self.unit):
            series = [learned.onto(observed) for observed in series]
        return [
            Job(observed, self.settings.for_region(self.name, observed.region, observed.name, self.disease))
            for observed in series
        ]
