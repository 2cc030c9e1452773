"""What earlier runs said: kept forecasts with their scores, and the signals as published."""

from datetime import date, timedelta

import pyarrow as pa
import pyarrow.compute as pc

from tasks.modelling.forecasting.scoring import score_tables
from warehouse.arrow import from_records
from warehouse.pieces import read_pieces
from warehouse.scan import declared_scan
from warehouse.staging import Staging
from warehouse.tables.forecasts import FORECAST_DATES, FORECAST_SCORES, FORECASTS
from warehouse.tables.incidence import INCIDENCE
from warehouse.tables.observations import OBSERVATIONS
from warehouse.tables.published import SIGNAL_HISTORY, SIGNAL_VALUES
from warehouse.tables.signals import SIGNALS

# By then all four horizons are scored, and one forecast a week is all that the hubs' layout holds.
_KEEP_ALL_DAYS = 35
# One region's forecast of one day is up to a thousand rows.
_REGION_FORECASTS_AT_ONCE = 5000
# No score looks further back from the end of its week.
_BEFORE_TARGET = timedelta(days=21)
_REGION_DAYS = pa.schema({"region": pa.string(), "date": pa.date32()})
_VALUES = [column.name for column in SIGNAL_VALUES]


def keep_forecasts(staging: Staging, source: str, today: date, keep_days: int) -> None:
    """Drop the forecasts made over `keep_days` ago, and thin the older ones to the first of each week.

    Hindcasts are thinned among themselves, so that none takes the place of a forecast that was issued.
    """
    made_on, hindcasts = staging.manifest.forecasts_made_on, staging.manifest.hindcasts
    weeks_kept, kept = set(), []
    for label in staging.labels(FORECASTS.name, source):
        age = (today - date.fromisoformat(made_on.setdefault(label, today.isoformat()))).days
        week = (*_day_of(label).isocalendar()[:2], is_hindcast := label in hindcasts)
        if age > keep_days or (age > _KEEP_ALL_DAYS and week in weeks_kept):
            staging.remove(FORECASTS.name, label)
            del made_on[label]
        else:
            weeks_kept.add(week)
            days = {"forecast_date": _day_of(label), "made_on": today - timedelta(days=age)}
            kept.append({"source": source, **days, "hindcast": is_hindcast})
    hindcasts[:] = [label for label in hindcasts if label in made_on]
    staging.write(FORECAST_DATES, source, from_records(FORECAST_DATES, kept))


def score_forecasts(staging: Staging, source: str, observations: pa.Table | None = None) -> None:
    """The issued ones, a group of regions at a time. The observations are the staged ones unless given."""
    codes, last_day = set(), date.min
    for path in staging.paths(INCIDENCE.name, source):
        for rows in read_pieces(path, _REGION_DAYS):
            codes.update(pc.unique(rows["region"]).to_pylist())
            last_day = max(last_day, pc.max(rows["date"]).as_py())
    regions = sorted(codes)
    issued = set(staging.labels(FORECASTS.name, source)) - set(staging.manifest.hindcasts)
    labels = sorted(label for label in issued if _day_of(label) < last_day)
    size = max(_REGION_FORECASTS_AT_ONCE // max(len(labels), 1), 1)
    with staging.appending(FORECAST_SCORES, source) as append:
        for first in range(0, len(regions) if labels else 0, size):
            group, due = regions[first : first + size], pc.field("target_end_date") <= last_day
            forecasts = pa.concat_tables(
                staging.read_regions(FORECASTS, label, group, due) for label in labels
            )
            if not forecasts.num_rows:
                continue
            recent = pc.field("date") > pc.min(forecasts["target_end_date"]).as_py() - _BEFORE_TARGET
            incidence = staging.read_regions(INCIDENCE, source, group, recent)
            published = observations or staging.read_regions(OBSERVATIONS, source, group, recent)
            append(score_tables(forecasts, published, incidence)[FORECAST_SCORES.name])


def record_signals(staging: Staging, source: str) -> None:
    """Add this run's differences from the signals published so far, if there are any."""
    run_id = staging.manifest.run_id
    said, says = (", ".join(f"{side}.{name}" for name in _VALUES) for side in ("said", "says"))
    query = f"""
        SELECT source, region, date, $run_id AS run_id, {says}, says.date IS NULL AS removed
        FROM {declared_scan(SIGNALS, staging.paths(SIGNALS.name, source))} AS says
    """
    if earlier := staging.paths(SIGNAL_HISTORY.name, source):
        query += f"""
            FULL JOIN (
                FROM {declared_scan(SIGNAL_HISTORY, earlier)}
                QUALIFY run_id = max(run_id) OVER (PARTITION BY region, date) AND NOT removed
            ) AS said USING (source, region, date)
            WHERE row({says}) IS DISTINCT FROM row({said}) ORDER BY region, date
        """
    label = f"{source}.{run_id}"
    if not staging.write_query(SIGNAL_HISTORY, label, query, {"run_id": run_id}):
        staging.remove(SIGNAL_HISTORY.name, label)


def _day_of(label: str) -> date:
    return date.fromisoformat(label.partition(".")[2])
