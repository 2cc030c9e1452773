"""The values of a series to which no model applies, for `show` and the notebook's chart."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from models._periods import Period, present_period
from warehouse.sql import Connection

_VALUES = """
SELECT date, if(unit = 'deaths', new_deaths, coalesce(rate, new_cases)) AS value, unit
FROM observations JOIN sources USING (source)
WHERE source = $source AND region = $region AND value IS NOT NULL
    AND date <= (SELECT max(date) FROM signals WHERE source = $source AND region = $region)
ORDER BY date
"""


@dataclass(frozen=True)
class AsPublished:
    period: Period
    values: dict[date, float]


def if_unmodelled(connection: Connection, source: str, region: str) -> AsPublished | None:
    rows = connection.execute(_VALUES, {"source": source, "region": region}).fetchall()
    values = {day: value for day, value, _ in rows}
    days = np.array(list(values), "datetime64[D]").astype(np.int64)
    period = present_period(days, days[:0])
    return (
        AsPublished(period, values) if rows and (period is Period.MONTH or rows[0][2] == "deaths") else None
    )
