"""Dealing with parts of the last results that are no longer as they were written."""

import pyarrow as pa

from warehouse.arrow import arrow_schema
from warehouse.files import link, seal
from warehouse.folder import DataFolder
from warehouse.manifest import DETAIL_COLUMNS, Results
from warehouse.pieces import PIECE_ROWS, conformed
from warehouse.sql import connect
from warehouse.staging import Staging
from warehouse.tables import TABLES_BY_NAME
from warehouse.user_edits import is_open_for_writing


def repair(folder: DataFolder, staging: Staging, previous: Results) -> list[str]:
    """Mark what can be computed again, and fetch what cannot from the warehouse. Returns what was done."""
    notes = []
    for table, label in previous.damaged():
        path, (source, _, detail) = previous.path(table, label), label.partition(".")
        staging.remove(table, label)
        staging.manifest.fingerprints.pop(source, None)
        if table not in DETAIL_COLUMNS:  # Those tell of the past, which today's data cannot give again.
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
        query = f"FROM {table} WHERE source = ? AND {DETAIL_COLUMNS[table]} = ?"
        batches = connection.sql(query, params=[source, detail]).to_arrow_reader(PIECE_ROWS)
        with staging.appending(declared, f"{source}.{detail}") as append:
            for batch in batches:
                append(conformed(pa.table(batch), arrow_schema(declared)))
    return True
