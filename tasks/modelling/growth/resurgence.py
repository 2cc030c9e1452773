"""An alert opens weeks before the next wave can be found. Until then the last wave says so."""

import numpy as np
import pyarrow as pa

from warehouse.arrow import arrow_schema
from warehouse.tables.growth import WAVES

# The state under an open alert, and the note, by the state that the fit gives.
UNDER_ALERT = {
    "ended": ("resurging", "The wave had ended, but an alert is open: the rise is too young to be a wave."),
    "falling": ("falling", "The fit to the whole wave falls, but an alert is open on the newest reports."),
}


def under_alerts(waves: pa.Table, signals: pa.Table) -> pa.Table:
    """Both tables are of one source, with each region's rows together and in the order of time."""
    alerted = _alerted(signals)
    rows = {name: waves[name].to_pylist() for name in ("region", "measure", "state", "note")}
    places = enumerate(zip(rows["region"], rows["measure"], strict=True))
    newest = {region: row for row, (region, measure) in places if measure == "cases" and region in alerted}
    for row in newest.values():
        if marked := UNDER_ALERT.get(rows["state"][row]):
            rows["state"][row], rows["note"][row] = marked
    columns = [rows.get(name, waves[name]) for name in WAVES.column_names]
    return pa.table(columns, schema=arrow_schema(WAVES))


def _alerted(signals: pa.Table) -> set[str]:
    regions = signals["region"].combine_chunks().dictionary_encode().indices.to_numpy()
    newest = signals.select(["region", "alert_active"]).take(np.flatnonzero(np.diff(regions, append=-1)))
    return {row["region"] for row in newest.to_pylist() if row["alert_active"]}
