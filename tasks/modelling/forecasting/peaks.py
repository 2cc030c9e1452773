"""The table `peaks`: for each region in a wave, when and how high that will peak."""

from typing import Any

import numpy as np
import pyarrow as pa

from models.forecast.weekly.peak import TRUST, forecast_peaks
from models.forecast.weekly.wave_tracking import track_waves
from tasks.modelling.forecasting.fitted import edition_for
from tasks.modelling.forecasting.pool import Pool
from warehouse.arrow import from_records
from warehouse.ranges import withhold
from warehouse.tables.forecasts import PEAKS

_ENDS = ("_low", "", "_high")


def peak_rows(pool: Pool, trust: float = TRUST) -> pa.Table:
    forecasts = _forecasts(pool, trust)
    records = []
    for row, outlook in enumerate(pool.outlooks):
        if outlook.projected:
            refusal = outlook.measures["cases"].refusal
            key = {"source": outlook.source, "region": outlook.region, "forecast_date": outlook.forecast_date}
            records.append(
                key | forecasts.get(row, {"reason": refusal.reason if refusal else "no wave is under way"})
            )
    populations = {one.region: one.population for one in pool.outlooks if not one.is_rate("cases")}
    return withhold(PEAKS, from_records(PEAKS, records), populations)


def _forecasts(pool: Pool, trust: float) -> dict[int, dict[str, Any]]:
    """By their row in the pool, the regions whose wave is open."""
    evidence, parts = pool.evidence["cases"], pool.parts("cases")
    panel = evidence.panel
    waves = track_waves(panel)
    current = np.array([not part.refusal for part in parts])
    rows = np.flatnonzero(current & waves.open[np.arange(len(parts)), panel.newest])
    if not len(rows):
        return {}
    edition, newest = edition_for(pool.forecast_date), panel.newest[rows]
    nowcast_sd = np.array([parts[row].weeks.nowcast_sd for row in rows])
    peaks = forecast_peaks(evidence, waves, rows, nowcast_sd, edition.excess, edition.wait, trust)

    forecasts = {}
    for row, origin, passed, weeks, heights in zip(
        rows, newest, peaks.passed, peaks.week, peaks.height, strict=True
    ):
        # A region's weeks end on the weekday of its own last report.
        first_day = pool.forecast_date - 1 - parts[row].silence - 7 * origin
        top = waves.top[row, origin]
        values = {"highest": panel.values[row, top]}
        heights = np.minimum(heights, pool.outlooks[row].rate_ceiling)
        values |= {f"peak_height{end}": height for end, height in zip(_ENDS, heights, strict=True)}
        columns = {"wave_start": waves.start[row, origin], "highest_date": top}
        columns |= {f"peak_date{end}": week for end, week in zip(_ENDS, weeks, strict=True)}
        forecasts[int(row)] = {
            "passed_probability": passed,
            **{name: value if panel.is_rate else np.round(value) for name, value in values.items()},
            **{name: first_day + 7 * column for name, column in columns.items()},
        }
    return forecasts
