"""Dealing with parts of the last results that are no longer as they were written."""

from warehouse.arrow import to_arrow
from warehouse.files import link, seal
from warehouse.folder import DataFolder
from warehouse.manifest import Results
from warehouse.sql import arrow, connect
from warehouse.staging import Staging
from warehouse.tables import TABLES_BY_NAME
from warehouse.visitors import is_open_for_writing

# Parts that today's data cannot give again, and the column that holds the detail of their label.
_PAST = {"forecasts": "forecast_date", "signal_history": "run_id"}


def repair(folder: DataFolder, staging: Staging, previous: Results) -> list[str]:
    """Mark what can be computed again, and fetch what cannot from the warehouse. Returns what was done."""
    notes = []
    for table, label in previous.damaged():
        path, (source, _, detail) = previous.path(table, label), label.partition(".")
        staging.remove(table, label)
        staging.manifest.fingerprints.pop(source, None)
        if table not in _PAST:
            remedy = "it is made again from the stored observations"
        elif _restore(folder, staging, previous, table, source, detail):
            remedy = f"it was restored from {folder.warehouse.name}"
        else:
            remedy = "its rows are left out, since the warehouse has no sound copy of them"
            if path.exists():
                kept = folder.kept / f"{staging.manifest.run_id}-{table}-{path.name}"
                link(path, kept)
                remedy += f"; the file is now {kept}"
        notes.append(f"{path} was damaged or missing: {remedy}.")
    return notes


def _restore(
    folder: DataFolder, staging: Staging, previous: Results, table: str, source: str, detail: str
) -> bool:
    written = previous.manifest.warehouse_seal
    if not written or seal(folder.warehouse) != written or is_open_for_writing(folder.warehouse):
        return False
    declared = TABLES_BY_NAME[table]
    with connect(folder.warehouse, read_only=True) as connection:
        query = f"FROM {table} WHERE source = ? AND {_PAST[table]} = ?"
        rows = arrow(connection, query, [source, detail])
    staging.write(
        declared,
        f"{source}.{detail}",
        to_arrow(declared, dict(zip(rows.column_names, rows.columns, strict=True))),
    )
    return True
