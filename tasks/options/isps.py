"""Settings of the implied susceptible population model."""

from datetime import date

from pydantic import Field

from tasks.options.base import Options


class IspsOptions(Options):
    isps_earliest_training_day: date = date(2020, 3, 1)
    """The paper's T₁: training starts no earlier, unless the wave was well under way by then."""
    isps_removal_days: float = Field(16, ge=1, le=60)
    """The mean days for which a case stays infected: ISPS's fixed removal rate is one over this."""
    isps_scenario_days: int = Field(90, ge=1, le=365)
    """How many days the ISPS scenario reaches past the last report."""
    isps_scenario_discount: float = Field(0.025, ge=0, le=1)
    """The daily rate at which the growth of the susceptible population fades in the scenario."""
