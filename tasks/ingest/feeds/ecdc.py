"""ECDC: the early, daily and EU/EEA layouts, and the two weekly ones."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from models.common import Floats
from tasks.ingest.feeds._assembly import parsed_feed, with_world
from tasks.ingest.feeds.rows import counted_rows, gather, read_places
from tasks.ingest.feeds.shape import ParsedFeed
from tasks.ingest.reading.dates import joined, read_dates, read_weeks
from tasks.ingest.reading.formats import read_one
from tasks.ingest.reading.sheet import Cells, Indices, Sheet, any_of, fold
from tasks.ingest.regions.published import published_place
from tasks.options.reading import ReadingOptions

_CASES = ("cases", "cases_weekly", "NewConfCases")
_DEATHS = ("deaths", "deaths_weekly", "NewDeaths")
_INDICATED = {"new": "weekly_count", "total": "cumulative_count"}
_NAMES = ("countriesAndTerritories", "country", "CountryExp")
_CODES = ("countryterritoryCode", "country_code")
_POPULATIONS = ("population", "popData2020", "popData2019", "popData2018", "Pop_Data.2018")
_DATES = ("dateRep", "year", "month", "day", "year_week")
_WANTED = any_of(
    [*_CASES, *_DEATHS, *_INDICATED.values(), "indicator", *_NAMES, *_CODES, "geoId", *_POPULATIONS, *_DATES]
)


def parse(files: Mapping[str, Path], options: ReadingOptions) -> ParsedFeed:
    sheet = read_one(files, _WANTED, options)
    weekly = bool(sheet.find("cases_weekly", *_INDICATED.values()))
    if sheet.find("indicator", *_INDICATED.values()):
        sheet, values = _by_indicator(sheet, options)
    else:
        columns = {"new_cases": sheet.need(*_CASES), "new_deaths": sheet.find(*_DEATHS)}
        sheet, values = counted_rows(sheet, columns, options)
    codes = [sheet.find(*_CODES), sheet.find("geoId")]
    names = sheet.find(*_NAMES) if any(codes) else sheet.need(*_NAMES)
    places = read_places([names, *codes], published_place, sheet.find(*_POPULATIONS), options)
    counts = gather(sheet, places, _weeks(sheet) if weekly else _days(sheet, options), values, options)
    return parsed_feed(
        f"ECDC {_layout(sheet, weekly)}", with_world(counts), sheet.notes, options, sheet.account
    )


def _layout(sheet: Sheet, weekly: bool) -> str:
    if weekly:
        return "weekly" if sheet.find("indicator") else "weekly case distribution"
    return "EU/EEA daily" if sheet.find("popData2020") else "daily" if sheet.find(*_CODES) else "early"


def _by_indicator(sheet: Sheet, options: ReadingOptions) -> tuple[Sheet, dict[str, Floats]]:
    """Cases and deaths stand in rows of their own here."""
    sheet.need(*_INDICATED.values())
    sheet, values = counted_rows(
        sheet, {kind: sheet.find(title) for kind, title in _INDICATED.items()}, options
    )
    indicator = sheet.need("indicator")
    texts, indices = indicator.distinct()
    for text in texts:
        if fold(text) not in ("cases", "deaths"):
            raise indicator.error(indicator.first(text), "is neither 'cases' nor 'deaths'.")
    columns = sheet.account.columns
    columns |= {f"{kind} cases or deaths": columns.pop(kind) for kind in values}
    indicator.taken_for("which of the two")
    measures = np.array([fold(text) for text in texts])[indices]
    return sheet, {
        f"{kind}_{measure}": np.where(measures == measure, column, np.nan)
        for kind, column in values.items()
        for measure in ("cases", "deaths")
    }


def _weeks(sheet: Sheet) -> tuple[Cells, Indices]:
    weeks = sheet.need("year_week").taken_for("date")
    return weeks, read_weeks(weeks)


def _days(sheet: Sheet, options: ReadingOptions) -> tuple[Cells, Indices]:
    """Year, month and day come first, because a spreadsheet may have swapped day and month in dateRep."""
    parts = [cells for title in ("year", "month", "day") if (cells := sheet.find(title))]
    dates = joined(*parts) if len(parts) == 3 else sheet.need("dateRep")
    sheet.account.also_read.update(cells.title for cells in parts)
    return dates.taken_for("date"), read_dates(dates, options, usual_order="dmy")
