"""Which sources need modelling, and the jobs for each."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pyarrow as pa

from models.common import Floats
from tasks.modelling.batch import Job
from tasks.modelling.series import Correction
from tasks.modelling.split import split
from tasks.options.settings import Settings
from tasks.runs.digests import code_digest, digest
from tasks.staging.catalogue import places_of
from warehouse.history import History


@dataclass(frozen=True)
class SourcePlan:
    history: History
    settings: Settings
    until: date | None
    corrections: tuple[Correction, ...]
    # None for all of the source's regions.
    selected: frozenset[str] | None

    @classmethod
    def of(
        cls,
        history: History,
        settings: Settings,
        until: date | None,
        corrections: Sequence[Correction],
        regions: Sequence[str],
    ) -> "SourcePlan":
        newest = history.log.newest
        if until and newest and newest.last_date and until >= newest.last_date:
            until = None
        own = tuple(correction for correction in corrections if correction.source == history.source)
        codes = {place["region"] for place in history.log.regions}
        return cls(history, settings, until, own, frozenset(codes & set(regions)) if regions else None)

    @property
    def source(self) -> str:
        return self.history.source

    @property
    def fingerprint(self) -> str:
        """Of all that the results depend on, then after a colon of the regions that they are complete for."""
        options = {
            key: options.model_dump(exclude_unset=True) for key, options in self.settings.regions.items()
        }
        general = self.settings.for_region(self.source, "").model_dump()
        log = self.history.log
        inputs = digest(
            code_digest(), log.changes_seal, log.regions, general, options, self.corrections, self.until
        )
        return inputs if self.selected is None else f"{inputs}:{digest(sorted(self.selected))}"

    def is_met_by(self, stored: str | None) -> bool:
        return self.selected == frozenset() or stored in (
            self.fingerprint,
            self.fingerprint.partition(":")[0],
        )

    def jobs(self, observations: pa.Table, fits: pa.Table) -> list[Job]:
        stored: dict[str, dict[str, Floats]] = defaultdict(dict)
        for fit in fits.to_pylist():
            stored[fit["region"]][fit["digest"]] = np.frombuffer(fit["result"], "<f8")
        return [
            Job(
                observed,
                self.settings.for_region(self.source, observed.region, observed.name),
                stored[observed.region],
                self.selected is None or observed.region in self.selected,
            )
            for observed in split(
                self.source,
                observations,
                places_of(self.history),
                self.until,
                self.corrections,
                self.settings.disease(self.source),
                self.history.log.unit,
            )
        ]
