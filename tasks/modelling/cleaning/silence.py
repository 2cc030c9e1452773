"""A region that has stopped reporting gets nothing that looks like its present."""

from models.common import NotEnoughData
from tasks.modelling.series import Cleaned
from tasks.options import ModelOptions


def require_recent_report(cleaned: Cleaned, options: ModelOptions) -> None:
    """Raise `NotEnoughData` if the source has gone on for too long since the region's last cases."""
    silence = len(cleaned.new_cases) - len(cleaned.reported("cases"))
    if silence > options.forecast_max_silence_days:
        raise NotEnoughData(f"no report covers the source's last {silence} days")
