"""Who publishes each built-in feed, where, and whether it has ended."""

from dataclasses import dataclass, replace
from datetime import date

from warehouse.strata import feed_of


@dataclass(frozen=True)
class Publisher:
    """`unit` is what the feed counts. `caveat` is what the report tells a reader of its figures.

    The feeds of one `family` come from one reporting system, so their reports fill in alike.
    """

    address: str
    credit: str
    ended: date | None = None
    disease: str = "covid-19"
    unit: str = "cases"
    caveat: str | None = None
    family: str | None = None
    # Where an earlier, less complete release of the same table stands.
    preliminary_address: str | None = None
    # For a feed whose pauses are longer than the setting's default allows.
    stale_after_days: int | None = None
    # The feed of the same places that moves a little earlier.
    companion: str | None = None


# Above max_rows, so that a table is refused rather than cut.
SOCRATA_LIMIT = 25_000_000

_JHU = Publisher(
    "https://raw.githubusercontent.com/CSSEGISandData/COVID-19/master/csse_covid_19_data/",
    "JHU CSSE COVID-19 Data (CC BY 4.0)",
    ended=date(2023, 3, 10),
)
_ERVISS = "https://raw.githubusercontent.com/EU-ECDC/Respiratory_viruses_weekly_data/refs/heads/main/data"
_ERVISS_CREDIT = "ECDC, European Respiratory Virus Surveillance Summary (EUPL 1.2)"
_DETECTIONS = Publisher(
    f"{_ERVISS}/nonSentinelTestsDetections.csv", _ERVISS_CREDIT, unit="detections", family="erviss"
)
_CONSULTATIONS = Publisher(
    f"{_ERVISS}/ILIARIRates.csv",
    _ERVISS_CREDIT,
    unit="rate",
    caveat="Rates are per 100,000 people, but per 100 consultations in Cyprus, Luxembourg and Malta and "
    "per 100,000 consultations in Finland: compare trends between countries, not levels.",
    family="erviss-rates",
)
_CDC = "https://data.cdc.gov/resource"
_NHSN = Publisher(
    f"{_CDC}/ua7e-t2fy.csv?$limit={SOCRATA_LIMIT}",
    "US CDC, National Healthcare Safety Network (public domain)",
    unit="admissions",
    family="nhsn",
    preliminary_address=f"{_CDC}/mpgq-jmmr.csv?$limit={SOCRATA_LIMIT}",
)
_NSSP = Publisher(
    # The states' rows only: with the counties there are half a million.
    f"{_CDC}/rdmq-nq56.csv?county=All&$limit={SOCRATA_LIMIT}",
    "US CDC, National Syndromic Surveillance Program (public domain)",
    unit="rate",
    caveat="Rates are the percentage of all emergency department visits.",
    family="nssp",
)
_RKI = "https://raw.githubusercontent.com/robert-koch-institut"
_RKI_CREDIT = "Robert Koch-Institut (CC BY 4.0)"

PUBLISHERS = {
    "owid": Publisher(
        "https://catalog.ourworldindata.org/garden/covid/latest/compact/compact.csv",
        "Our World in Data (CC BY 4.0)",
        # WHO's file behind it has stood still for 65 days, and its newest week is weeks old when it comes.
        stale_after_days=90,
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
    "erviss-flu": replace(_DETECTIONS, disease="influenza"),
    "erviss-rsv": replace(_DETECTIONS, disease="rsv"),
    "erviss-covid": _DETECTIONS,
    "erviss-ili": replace(_CONSULTATIONS, disease="ili"),
    "erviss-ari": replace(_CONSULTATIONS, disease="ari"),
    "nhsn-flu": replace(_NHSN, disease="influenza", companion="nssp-flu"),
    "nhsn-rsv": replace(
        _NHSN,
        disease="rsv",
        companion="nssp-rsv",
        caveat="Before November 2024 few hospitals reported RSV, so earlier seasons hold a small part of "
        "the admissions.",
    ),
    "nhsn-covid": replace(_NHSN, companion="nssp-covid"),
    "nssp-flu": replace(_NSSP, disease="influenza"),
    "nssp-rsv": replace(_NSSP, disease="rsv"),
    "nssp-covid": _NSSP,
    "rki-flu": Publisher(
        f"{_RKI}/Influenzafaelle_in_Deutschland/main/IfSG_Influenzafaelle.tsv",
        _RKI_CREDIT,
        disease="influenza",
        family="rki",
    ),
    "rki-rsv": Publisher(
        f"{_RKI}/Respiratorische_Synzytialvirusfaelle_in_Deutschland/main/IfSG_RSVfaelle.tsv",
        _RKI_CREDIT,
        disease="rsv",
        family="rki",
    ),
    "owid-mpox": Publisher(
        "https://catalog.ourworldindata.org/explorers/who/latest/monkeypox/monkeypox.csv",
        "Our World in Data (CC BY 4.0)",
        ended=date(2025, 3, 31),  # Some day in that month.
        disease="mpox",
    ),
}


def publisher_of(source: str) -> Publisher | None:
    """That of a built-in feed or one of its strata; None for a series of one's own."""
    return PUBLISHERS.get(feed_of(source))


DEFAULT_FEEDS = ("owid", "jhu", "ecdc")
# `who` is left out because `owid` repeats it.
LIVE_FEEDS = tuple(name for name, publisher in PUBLISHERS.items() if not publisher.ended and name != "who")
