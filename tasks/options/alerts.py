"""Settings of the alert rule."""

from typing import Literal

from pydantic import Field

from tasks.options.base import Options


class AlertOptions(Options):
    alert_rule: Literal["evidence", "crossing"] = "evidence"
    """`evidence` alerts when Γ is over the threshold and growth is probable; `crossing` at every crossing."""
    alert_sensitivity: Literal["low", "normal", "high"] = "normal"
    """With `high` the evidence rule alerts earlier and is wrong more often; with `low` the reverse."""
    alert_least_weekly_cases: float = Field(20, ge=0)
    """The evidence rule opens no alert on fewer cases than this in 7 days. A rate has no such floor."""
    incomplete_days: int = Field(0, ge=0, le=365)
    """The newest days that are still filling in, where no past versions tell."""
