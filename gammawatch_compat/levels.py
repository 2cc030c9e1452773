"""The released `levels_of`, on top of the detector of levels."""

import numpy as np
from numpy.typing import NDArray

from models.signal.estimate import Signal
from tasks.modelling._detectors import detected_rows
from tasks.modelling.series import Observed
from tasks.modelling.signals._known import KnownSeries
from tasks.options import ModelOptions
from warehouse._topics.level import TOPIC
from warehouse.arrow import Rows


def levels_of(
    observed: Observed, signal: Signal, options: ModelOptions
) -> tuple[NDArray[np.object_], dict[str, Rows]]:
    series = KnownSeries(observed, options)
    vars(series)["signal"] = signal  # In place of the one that it would estimate.
    return series.levels, detected_rows(TOPIC, series)
