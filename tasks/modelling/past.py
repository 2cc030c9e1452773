"""What earlier runs said: kept forecasts with their scores, and the signals as published."""

from datetime import date

import pyarrow as pa
import pyarrow.compute as pc

from tasks.modelling.forecasting.scoring import score_tables
from warehouse.arrow import arrow_schema, to_arrow
from warehouse.sql import arrow, connect, parquet_scan
from warehouse.staging import Staging
from warehouse.tables.forecasts import FORECAST_SCORES, FORECASTS
from warehouse.tables.incidence import INCIDENCE
from warehouse.tables.published import SIGNAL_HISTORY, SIGNAL_VALUES
from warehouse.tables.signals import SIGNALS

# By then all four horizons are scored, and one forecast a week is all that the hubs' layout holds.
_KEEP_ALL_DAYS = 35
_VALUES = [column.name for column in SIGNAL_VALUES]


def keep_forecasts(staging: Staging, source: str, today: date, keep_days: int) -> None:
    """Drop the forecasts made over `keep_days` ago, and thin the older ones to the first of each week."""
    made_on, weeks_kept = staging.manifest.forecasts_made_on, set()
    for label in staging.labels(FORECASTS.name, source):
        age = (today - date.fromisoformat(made_on.setdefault(label, today.isoformat()))).days
        week = date.fromisoformat(label.partition(".")[2]).isocalendar()[:2]
        if age > keep_days or (age > _KEEP_ALL_DAYS and week in weeks_kept):
            staging.remove(FORECASTS.name, label)
            del made_on[label]
        else:
            weeks_kept.add(week)


def score_forecasts(staging: Staging, source: str, observations: pa.Table) -> None:
    incidence = staging.read(INCIDENCE, source)
    due = pc.field("target_end_date") <= pc.max(incidence["date"])
    parts = [staging.read(FORECASTS, label).filter(due) for label in staging.labels(FORECASTS.name, source)]
    scores = staging.read(FORECAST_SCORES)
    if any(part.num_rows for part in parts):
        scores = score_tables(pa.concat_tables(parts), observations, incidence)[FORECAST_SCORES.name]
    staging.write(FORECAST_SCORES, source, scores)


def record_signals(staging: Staging, source: str) -> None:
    """Add this run's differences from the signals published so far, if there are any."""
    run_id = staging.manifest.run_id
    if earlier := staging.paths(SIGNAL_HISTORY.name, source):
        said, says = (", ".join(f"{side}.{name}" for name in _VALUES) for side in ("said", "says"))
        query = f"""
            WITH said AS (
                FROM {parquet_scan(earlier)}
                QUALIFY run_id = max(run_id) OVER (PARTITION BY region, date) AND NOT removed
            )
            SELECT source, region, date, $run_id AS run_id, {says}, says.trend IS NULL AS removed
            FROM {parquet_scan(staging.paths(SIGNALS.name, source))} AS says
            FULL JOIN said USING (source, region, date)
            WHERE row({says}) IS DISTINCT FROM row({said}) ORDER BY region, date
        """
        with connect() as connection:
            changed = arrow(connection, query, {"run_id": run_id})
        changed = changed.cast(arrow_schema(SIGNAL_HISTORY))
    else:
        signals = staging.read(SIGNALS, source)
        columns = {name: signals[name] for name in (*SIGNALS.key, *_VALUES)}
        changed = to_arrow(SIGNAL_HISTORY, columns | {"run_id": run_id, "removed": False})
    if changed.num_rows:
        staging.write(SIGNAL_HISTORY, f"{source}.{run_id}", changed)
