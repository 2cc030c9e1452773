"""The feeds of the Robert Koch-Institut."""

from tasks.ingest._built_in.declaration import Layout, Publisher


def _notified(disease: str, path: str, **more: str) -> Publisher:
    settings = {
        "date_column": "Meldewoche",
        "place_column": "Region",
        "within_country": "DEU",
        "new_cases_column": "Fallzahl",
        "where": {"Altersgruppe": "00+"},
        **more,
    }
    return Publisher(
        f"https://raw.githubusercontent.com/robert-koch-institut/{path}",
        "Robert Koch-Institut (CC BY 4.0)",
        disease=disease,
        family="rki",
        read_as=Layout("RKI weekly", settings, incidence_column="Inzidenz"),
        preference=10,
        fills_in={
            0: (0.97, 1.0, 1.0, 1.0, 1.01, 1.03, 1.08, 1.11, 1.25),
            7: (0.98, 1.0, 1.0, 1.0, 1.0, 1.01, 1.04, 1.06, 1.12),
            14: (0.98, 1.0, 1.0, 1.0, 1.0, 1.01, 1.03, 1.05, 1.12),
            21: (0.99, 1.0, 1.0, 1.0, 1.0, 1.01, 1.02, 1.04, 1.12),
        },
    )


FEEDS = {
    "rki-flu": _notified(
        "influenza", "Influenzafaelle_in_Deutschland/main/IfSG_Influenzafaelle.tsv", absent_rows="zero"
    ),
    "rki-rsv": _notified(
        "rsv",
        "Respiratorische_Synzytialvirusfaelle_in_Deutschland/main/IfSG_RSVfaelle.tsv",
    ),
}
