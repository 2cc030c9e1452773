"""The folders of weekly versions, as the pools that the daily run would have made."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.public_data import SHARED
from tasks.backtesting.versions_file import read_versions, with_companions
from tasks.backtesting.weekly import version_outlooks
from tasks.modelling.forecasting.pool import Pool, pools
from tasks.options.settings import Settings

HUBS = {
    "flusight-2023-24": "influenza",
    "flusight-2024-25": "influenza",
    "uscovid-2024-25": "covid-19",
    "respicast-ili-2024-25": "ili",
    "respicast-ari-2024-25": "ari",
    "respicast-covid-2024-25": "covid-19",
}
# No hub forecast these, so only the baseline can be compared.
OTHERS = {"nhsn-rsv": "rsv", "erviss-flu": "influenza", "rki-flu": "influenza"}


def folder(name: str) -> Path:
    return SHARED / "weekly" / ("forecasts" if name in HUBS else "alerts") / name


def versions(
    name: str, *, companion: bool = False, for_peaks: bool = False
) -> Iterator[tuple[np.datetime64, Pool]]:
    """Each reference date, and its pool."""
    locations = folder(name) / "locations.csv" if name in HUBS else None
    known = read_versions(folder(name) / "known.parquet", Settings(), (HUBS | OTHERS)[name], locations)
    for version in with_companions(known, folder(name) / "companion.parquet") if companion else known:
        day = np.datetime64(version.reference_date, "D")
        others = version.companion.jobs() if version.companion else ()
        for pool in pools(version_outlooks(day, version.jobs(), others, for_peaks=for_peaks)):
            yield day, pool
