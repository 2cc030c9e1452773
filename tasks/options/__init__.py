"""Settings that the steps read. Nothing here imports numpy or pandas: every command loads it."""

from tasks.options.alerts import AlertOptions
from tasks.options.forecasts import ForecastOptions
from tasks.options.growth import GrowthOptions
from tasks.options.hit import HitOptions
from tasks.options.isps import IspsOptions


class ModelOptions(ForecastOptions, AlertOptions, GrowthOptions, IspsOptions, HitOptions):
    """All that can be set for every region, for one source or for one region."""
