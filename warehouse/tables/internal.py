"""Parts of a run's results that are for the next run, not for the warehouse."""

from dataclasses import replace

from warehouse.schema import REGION, SOURCE, Column, Table
from warehouse.tables.signals import ALERTS

COMPUTED_ALERTS = replace(
    ALERTS,
    name="_computed_alerts",
    meaning="The alerts that today's data implies, whatever was sent.",
    columns=(
        *ALERTS.columns,
        Column("wave_start", "DATE", "For a finding that is told once: as in `level_changes`."),
    ),
)

REUSABLE_FITS = Table(
    "_reusable_fits",
    "Costly results that the next run may reuse.",
    ("source", "region", "digest"),
    (
        SOURCE,
        REGION,
        Column("digest", "VARCHAR", "Of the function and its arguments."),
        Column("result", "BLOB", "Little-endian doubles."),
    ),
)
