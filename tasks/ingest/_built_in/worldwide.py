"""The feeds that cover the world."""

from datetime import date

from tasks.ingest._built_in.declaration import Layout, Publisher

_OWID_CREDIT = "Our World in Data (CC BY 4.0)"
_JHU = Publisher(
    "https://raw.githubusercontent.com/CSSEGISandData/COVID-19/master/csse_covid_19_data/",
    "JHU CSSE COVID-19 Data (CC BY 4.0)",
    ended=date(2023, 3, 10),
    preference=70,
)

COVID_FEEDS = {
    "owid": Publisher(
        "https://catalog.ourworldindata.org/garden/covid/latest/compact/compact.csv",
        _OWID_CREDIT,
        # WHO's file behind it has stood still for 65 days, and its newest week is weeks old when it comes.
        stale_after_days=90,
        preference=50,
    ),
    "jhu": _JHU,
    "jhu-us": _JHU,
    "ecdc": Publisher(
        "https://opendata.ecdc.europa.eu/covid19/casedistribution/csv",
        "European Centre for Disease Prevention and Control",
        ended=date(2020, 12, 14),
        preference=80,
    ),
    "who": Publisher(
        "https://srhdpeuwpubsa.blob.core.windows.net/whdh/COVID/WHO-COVID-19-global-data.csv",
        "World Health Organization, COVID-19 dashboard data",
        preference=60,
    ),
}

OTHER_FEEDS = {
    "owid-mpox": Publisher(
        "https://catalog.ourworldindata.org/explorers/who/latest/monkeypox/monkeypox.csv",
        _OWID_CREDIT,
        ended=date(2025, 3, 31),  # Some day in that month.
        disease="mpox",
        read_as=Layout("OWID mpox", {"places_are": "countries"}),
    ),
}
