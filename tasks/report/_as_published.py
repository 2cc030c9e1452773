"""The values of a series to which no model applies, for `show` and the notebook's chart."""

from dataclasses import dataclass
from datetime import date

from warehouse._unmodelled import IS_MODELLED
from warehouse.sql import Connection

_VALUES = f"""
SELECT date, if(unit = 'deaths', new_deaths, coalesce(rate, new_cases)) AS value
FROM observations JOIN sources USING (source)
WHERE source = $source AND region = $region AND value IS NOT NULL
    AND date <= (SELECT max(date) FROM signals WHERE source = $source AND region = $region
        AND NOT {IS_MODELLED})
ORDER BY date
"""


@dataclass(frozen=True)
class AsPublished:
    period: str
    values: dict[date, float]


def if_unmodelled(connection: Connection, source: str, region: str) -> AsPublished | None:
    if not (values := dict(connection.execute(_VALUES, {"source": source, "region": region}).fetchall())):
        return None
    import numpy as np  # `show` starts without it for any other series.

    from models._periods import present_period

    days = np.array(list(values), "datetime64[D]").astype(np.int64)
    return AsPublished(present_period(days, days[:0]), values)
