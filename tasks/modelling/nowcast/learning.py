"""The nowcast of every region of a source, from its newest version and the ones before."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from models.common import Floats
from models.nowcast.filling import experience, final_counts, restatement
from tasks.modelling.nowcast.versions import KEPT_DAYS, SETTLED_DAYS, Recent
from tasks.modelling.series import Nowcast, Observed

# A report whose interval lies within this share of it is complete.
NEGLIGIBLE = 0.005


@dataclass(frozen=True)
class Learned:
    """`counts[row of a region]` has reported, expected, low and high by days before `edge`, or NaN."""

    edge: date
    rows: dict[str, int]
    counts: Floats

    def onto(self, observed: Observed) -> Observed:
        if observed.region not in self.rows:
            return observed
        counts = self.counts[self.rows[observed.region]][:, ::-1]
        last = int((np.datetime64(self.edge) - observed.start).astype(int))
        days = np.arange(last - SETTLED_DAYS, last) + 1
        reported, _, low, high = counts
        filling = np.maximum(high - reported, reported - low) > NEGLIGIBLE * reported
        filling &= (days >= 0) & (days < len(observed.new_cases))
        for correction in observed.corrections:
            if correction.measure == "cases":
                filling &= observed.start + days != np.datetime64(correction.date)
        if not filling.any():
            return observed
        return replace(observed, nowcast=Nowcast(days[filling], *counts[:, filling]))


def learn(newest: Recent, earlier: Sequence[Recent], unit: str) -> Learned | None:
    """Ages are taken from the oldest down, so that a report still filling in can teach at its nowcast."""
    if not earlier:
        return None
    reach = (newest.edge - earlier[0].edge).days + KEPT_DAYS
    regions = pc.unique(newest.rows["region"])
    settled = _by_age(newest, regions, reach)
    past = np.stack([_by_age(version, regions, KEPT_DAYS) for version in earlier], axis=2)
    since = np.array([(newest.edge - version.edge).days for version in earlier])
    old = np.arange(SETTLED_DAYS, KEPT_DAYS)
    past *= restatement(past[:, old], settled[:, old[:, None] + since], counted=unit != "rate")[:, None]
    counts = np.full((len(regions), 4, SETTLED_DAYS), np.nan)
    for age in reversed(range(SETTLED_DAYS)):
        reported = np.where(settled[:, age] >= 0, settled[:, age], np.nan)
        if np.isnan(reported).all():
            continue
        if seen := experience(past[:, age], settled[:, age + since], counted=unit != "rate"):
            before = settled[:, [age + 7, age + 14]]
            counts[:, :, age] = np.c_[reported, final_counts(reported, seen, before, counted=unit != "rate")]
            settled[:, age] = counts[:, 1, age]
    return Learned(newest.edge, {code: row for row, code in enumerate(regions.to_pylist())}, counts)


def _by_age(version: Recent, regions: pa.Array, days: int) -> Floats:
    rows = pc.index_in(version.rows["region"], regions).fill_null(-1).to_numpy()
    values = np.full((len(regions), days), np.nan)
    values[rows[rows >= 0], version.ages[rows >= 0]] = version.rows["value"].to_numpy()[rows >= 0]
    return values
