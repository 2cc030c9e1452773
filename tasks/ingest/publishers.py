"""Who publishes each built-in feed, where, and whether it has ended."""

from dataclasses import dataclass
from datetime import date


@dataclass(frozen=True)
class Publisher:
    address: str
    credit: str
    ended: date | None = None


_JHU = Publisher(
    "https://raw.githubusercontent.com/CSSEGISandData/COVID-19/master/csse_covid_19_data/",
    "JHU CSSE COVID-19 Data (CC BY 4.0)",
    ended=date(2023, 3, 10),
)

PUBLISHERS = {
    "owid": Publisher(
        "https://catalog.ourworldindata.org/garden/covid/latest/compact/compact.csv",
        "Our World in Data (CC BY 4.0)",
    ),
    "jhu": _JHU,
    "jhu-us": _JHU,
    "ecdc": Publisher(
        "https://opendata.ecdc.europa.eu/covid19/casedistribution/csv",
        "European Centre for Disease Prevention and Control",
        ended=date(2020, 12, 14),
    ),
    "who": Publisher(
        "https://srhdpeuwpubsa.blob.core.windows.net/whdh/COVID/WHO-COVID-19-global-data.csv",
        "World Health Organization, COVID-19 dashboard data",
    ),
}

DEFAULT_FEEDS = ("owid", "jhu", "ecdc")
