"""The last look at a batch's tables: nothing impossible, and no contradiction left unsaid."""

from collections.abc import Mapping, Sequence

import pyarrow as pa

from tasks.modelling.growth.resurgence import under_alerts
from tasks.modelling.series import Observed
from warehouse.ranges import withhold
from warehouse.tables import TABLES_BY_NAME
from warehouse.tables.growth import WAVES
from warehouse.tables.signals import SIGNALS


def vetted(tables: Mapping[str, pa.Table], series: Sequence[Observed]) -> dict[str, pa.Table]:
    populations = {each.region: each.population for each in series}
    result = {
        name: withhold(TABLES_BY_NAME[name], rows, populations) if name in TABLES_BY_NAME else rows
        for name, rows in tables.items()
    }
    if WAVES.name in result and SIGNALS.name in result:
        result[WAVES.name] = under_alerts(result[WAVES.name], result[SIGNALS.name])
    return result
