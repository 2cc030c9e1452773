"""The weeks of a source's regions in one array, and the scale on which they are forecast."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from models.common import Floats

Indices = NDArray[np.int64]
Flags = NDArray[np.bool_]

# A rate under this share of the region's mean is as good as none, as a count under 1 is.
RATE_FLOOR = 0.01
# A run of more unreported weeks is not bridged.
LONGEST_BRIDGE = 6


@dataclass(frozen=True)
class Panel:
    """`values[region, week]`, oldest first, with NaN for a week without a report.

    The last column is the week that ends on `last_day`. The `members` stand for the source.
    """

    values: Floats
    last_day: np.datetime64
    members: Flags
    disease: str = ""
    is_rate: bool = False

    @cached_property
    def reported(self) -> Flags:
        return np.isfinite(self.values)

    @cached_property
    def newest(self) -> Indices:
        """Each region's last reported week."""
        return self.values.shape[1] - 1 - self.reported[:, ::-1].argmax(axis=1)

    @cached_property
    def floor(self) -> Floats:
        """What is added to each region's values so that 0 has a logarithm."""
        if not self.is_rate:
            return np.ones(len(self.values))
        mean = np.nansum(self.values, axis=1) / np.maximum(self.reported.sum(axis=1), 1)
        return RATE_FLOOR * np.where(mean > 0, mean, 1)

    @cached_property
    def level(self) -> Floats:
        """The log scale: 0 for none, and NaN for a week without a report."""
        return np.log1p(self.values / self.floor[:, None])

    @cached_property
    def bridged(self) -> Floats:
        """`level` with short gaps filled in. Seen from a reported week, no filling uses a later one."""
        level, weeks = self.level.copy(), np.arange(self.values.shape[1])
        for row, reported in zip(level, self.reported, strict=True):
            known = weeks[reported]
            if 1 < len(known) <= known[-1] - known[0]:
                gaps = np.diff(known, prepend=-np.inf, append=np.inf)[np.searchsorted(known, weeks)] - 1
                short = gaps <= LONGEST_BRIDGE
                row[short] = np.interp(weeks[short], known, row[known])
        return level

    def days(self, weeks: Indices) -> NDArray[np.datetime64]:
        """The last day of these columns, which may lie beyond the array."""
        return self.last_day + 7 * (weeks - (self.values.shape[1] - 1))

    def values_at(self, levels: Floats, regions: Indices) -> Floats:
        """Back from the log scale. The first axis of `levels` goes with `regions`."""
        floor = self.floor[regions].reshape(-1, *[1] * (levels.ndim - 1))
        return floor * np.expm1(np.maximum(levels, 0))


@dataclass(frozen=True)
class Questions:
    """One entry a question: how will `region` change from its week `origin` to `ahead` weeks later?

    The other regions are known for `late` weeks after the origin.
    """

    region: Indices
    origin: Indices
    ahead: Indices
    late: Indices

    def __len__(self) -> int:
        return len(self.region)

    def __getitem__(self, chosen: Flags | Indices) -> "Questions":
        return Questions(self.region[chosen], self.origin[chosen], self.ahead[chosen], self.late[chosen])
