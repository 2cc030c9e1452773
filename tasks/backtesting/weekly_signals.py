"""Where each location stood in one version of a weekly file."""

from collections.abc import Sequence
from datetime import date

import pyarrow as pa

from tasks.modelling.batch import Job
from tasks.modelling.signals.rows import tables

SCHEMA = pa.schema(
    {
        "reference_date": pa.date32(),
        "location": pa.string(),
        "alert_active": pa.bool_(),
        "trend": pa.string(),
        "growth_probability": pa.float64(),
    }
)


def signal_version(reference_date: date, jobs: Sequence[Job]) -> pa.Table:
    """The last row of `signals` that a run on this version gives each location."""
    signals = [tables(job.observed, job.options, job.source_growth)["signals"] for job in jobs]
    columns = {name: [rows[name][-1] for rows in signals] for name in SCHEMA.names[2:]}
    columns |= {
        "reference_date": [reference_date] * len(jobs),
        "location": [job.observed.region for job in jobs],
    }
    return pa.table(
        [pa.array(columns[field.name], field.type, from_pandas=True) for field in SCHEMA], schema=SCHEMA
    )
