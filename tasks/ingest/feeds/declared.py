"""The built-in feeds that are no more than settings for the reader of anyone's table."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from tasks.ingest.feeds import own
from tasks.ingest.feeds.repeats import COUNTED_ONCE
from tasks.ingest.feeds.shape import ParsedFeed
from tasks.ingest.publishers import PUBLISHERS
from tasks.ingest.reading.sheet import fold
from tasks.options.reading import ReadingOptions


@dataclass(frozen=True)
class Declaration:
    """`settings` are those that a user would write under `[sources.NAME]`."""

    layout: str
    settings: Mapping[str, Any]

    def under(self, options: ReadingOptions, unit: str) -> ReadingOptions:
        """The user's settings go first; `where` and `places` entry by entry."""
        own_settings = options.model_dump(exclude_defaults=True)
        merged = {"unit": unit, **self.settings, **own_settings}
        for table in ("where", "places"):
            entries = [*self.settings.get(table, {}).items(), *own_settings.get(table, {}).items()]
            merged[table] = dict({fold(key): (key, value) for key, value in entries}.values())
        if options.rate_column:
            merged |= {"unit": "rate"}
        elif options.new_cases_column or options.total_cases_column:
            merged |= {name: own_settings.get(name) for name in ("new_cases_column", "total_cases_column")}
        return ReadingOptions(**merged)


def _erviss(layout: str, column: str, **where: str) -> Declaration:
    places = {"place_column": "countryname", "places_are": "countries"}
    values = {column: "value", "where": {**where, "age": "total"}}
    return Declaration(f"ERVISS {layout}", {"date_column": "yearweek", **places, **values})


def _detections(pathogen: str, subtype: str) -> Declaration:
    # Until January 2024 the types A and B had a subtype "total" too.
    where = {"pathogen": pathogen, "pathogentype": pathogen, "pathogensubtype": subtype}
    return _erviss("detections", "new_cases_column", indicator="detections", **where)


def _nhsn(column: str) -> Declaration:
    return Declaration(
        "NHSN weekly",
        {
            "date_column": "weekendingdate",
            "week_dates": "last",
            "place_column": "jurisdiction",
            "within_country": "USA",
            "places": {f"Region {number}": f"US-HHS-{number}" for number in range(1, 11)},
            "new_cases_column": column,
        },
    )


def _rki(**more: str) -> Declaration:
    return Declaration(
        "RKI weekly",
        {
            "date_column": "Meldewoche",
            "place_column": "Region",
            "within_country": "DEU",
            "new_cases_column": "Fallzahl",
            "where": {"Altersgruppe": "00+"},
            **more,
        },
    )


DECLARATIONS = {
    "erviss-flu": _detections("Influenza", "total"),
    "erviss-rsv": _detections("RSV", "RSV"),
    "erviss-covid": _detections("SARS-CoV-2", "SARS-CoV-2"),
    "erviss-ili": _erviss("rates", "rate_column", indicator="ILIconsultationrate"),
    "nhsn-flu": _nhsn("totalconfflunewadm"),
    "nhsn-rsv": _nhsn("totalconfrsvnewadm"),
    "nhsn-covid": _nhsn("totalconfc19newadm"),
    "rki-flu": _rki(absent_rows="zero"),
    "rki-rsv": _rki(),
    "owid-mpox": Declaration(
        "OWID mpox",
        {"places_are": "countries", "new_cases_column": "new_cases", "total_cases_column": "total_cases"},
    ),
}


def parse(files: Mapping[str, Path], options: ReadingOptions, source: str) -> ParsedFeed:
    declaration, publisher = DECLARATIONS[source], PUBLISHERS[source]
    parsed = own.parse(files, declaration.under(options, publisher.unit), source)
    caveat = (publisher.caveat,) if publisher.caveat else ()
    # ERVISS has exact copies of rows in every version, and its users can do nothing about them.
    notes = [note for note in parsed.notes if not note.endswith(COUNTED_ONCE)]
    return replace(parsed, layout=declaration.layout, notes=(*notes, *caveat))
