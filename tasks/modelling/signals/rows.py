"""From a region's published counts to the tables on its growth and level, outside a run."""

from models.signal.surroundings import GrowthSums
from tasks.modelling._detectors import detected_rows
from tasks.modelling.series import Observed
from tasks.modelling.signals._known import KnownSeries
from tasks.options import ModelOptions
from warehouse._topics import growth, level
from warehouse.arrow import Rows


def tables(
    observed: Observed, options: ModelOptions, source_growth: GrowthSums | None = None
) -> dict[str, Rows]:
    """The rows of `signals`, `alerts`, `level_bands` and `level_changes`."""
    series = KnownSeries(observed, options, source_growth)
    return detected_rows(growth.TOPIC, series) | detected_rows(level.TOPIC, series)
