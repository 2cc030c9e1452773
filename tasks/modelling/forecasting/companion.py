"""Setting a second source's weeks beside each region's own."""

from collections.abc import Sequence
from dataclasses import replace

from models.forecast.weekly.companion import SHARED_WEEKS, can_lead
from tasks.modelling.batch import Job, model_batch
from tasks.modelling.forecasting.outlook import Companion, Outlook


def with_companion(outlooks: Sequence[Outlook], jobs: Sequence[Job]) -> list[Outlook]:
    """`jobs` are the second source's. A region whose newest week it lacks is left as it is."""
    cleaned = model_batch([replace(job, steps={"forecasts"}) for job in jobs]).outlooks
    others = {other.region: other for other in cleaned}
    return [_beside(one, others[one.region]) if one.region in others else one for one in outlooks]


def _beside(outlook: Outlook, other: Outlook) -> Outlook:
    own, theirs = outlook.measures["cases"], other.measures["cases"]
    days_later = (other.forecast_date - outlook.forecast_date).astype(int) + own.silence - theirs.silence
    # Weeks that end on Saturday and on Sunday count as the same.
    later = round(days_later / 7)
    values = theirs.weeks.values[: max(len(theirs.weeks.values) - later, 0)]
    if later < 0 or not (own.weeks.weekly and can_lead(own.weeks.values, values)):
        return outlook
    return replace(outlook, companion=Companion(other.source, values[-SHARED_WEEKS:]))
