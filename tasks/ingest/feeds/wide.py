"""JHU's files, global and US alike: a row a place, a column a day, a file a measure."""

import re
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

import numpy as np
import pyarrow as pa

from models.common import Floats
from tasks.ingest.feeds.counts import Counts
from tasks.ingest.feeds.rows import is_cut
from tasks.ingest.reading.account import NO_COUNT, PLACE_ROLES, REPEATED
from tasks.ingest.reading.dates import check_range, read_dates
from tasks.ingest.reading.formats import read_sheet
from tasks.ingest.reading.numbers import any_count, read_counts, read_numbers
from tasks.ingest.reading.picking import picked, with_where
from tasks.ingest.reading.sheet import Cells, Indices, Sheet, any_of, fold, listed, quoted
from tasks.ingest.reading.sums import without_sum_row
from tasks.ingest.reading.unpack import Contents, unpack
from tasks.ingest.regions.region import Region
from tasks.options.reading import ReadingOptions
from warehouse.errors import InputError

# County, province and country as the file spells them.
Place = tuple[str, str, str]

_MEASURES = {"confirmed": "total_cases", "deaths": "total_deaths", "recovered": "total_recovered"}
_PLACE_TITLES = ("Admin2", "Province/State", "Country/Region")
_LABELS = any_of([*_PLACE_TITLES, "FIPS", "Population"])
_HANDED_OVER = 0.9
_DAY = re.compile(r"X?\d{1,4}\W.*\d|\d{5}|\d{8}|[A-Za-z]{3,9}\.? \d.*\d")


@dataclass(frozen=True)
class Wide:
    """`totals` has a row for each of `places` and a column for each of `days`."""

    sheet: Sheet
    places: list[Place]
    days: Indices
    totals: Floats


@dataclass(frozen=True)
class Files:
    """The tables by column of `observations`, and the look-up table's populations by folded place."""

    tables: dict[str, Wide]
    populations: dict[tuple[str, ...], int]
    notes: list[str]

    def population(self, *place: str) -> int | None:
        return self.populations.get(tuple(map(fold, place)))


def read_files(files: Mapping[str, Path], scope: str, options: ReadingOptions) -> Files:
    """`scope` is `global` or `US`, as in the files' names."""
    contents = unpack(files, options)
    names = {column: _named(contents, rf"{word}[-_ ]{scope}") for word, column in _MEASURES.items()}
    if len(contents) == 1 and not re.search("deaths|recovered|lookup", (only := min(contents)).lower()):
        names["total_cases"] = only
    if not names["total_cases"]:
        raise InputError(f"There is no time_series_covid19_confirmed_{scope}.csv in {listed(list(files))}.")
    tables = {column: _read_wide(name, contents[name](), options) for column, name in names.items() if name}
    if "total_deaths" in tables:
        _check_same_places(tables["total_cases"], tables["total_deaths"])
    notes = [note for table in tables.values() for note in table.sheet.notes]
    if "total_deaths" not in tables:
        notes.append(f"There is no time_series_covid19_deaths_{scope}.csv, so deaths are unknown.")
    populations = {}
    if name := _named(contents, "lookup_table"):
        sheet = read_sheet(name, contents[name](), _LABELS, options)
        populations = populations_in(sheet, options)
    return Files(tables, populations, notes)


def populations_in(sheet: Sheet, options: ReadingOptions) -> dict[tuple[str, ...], int]:
    people = read_numbers(sheet.need("Population"), options).tolist()
    pairs = zip(_places(sheet), people, strict=True)
    return {tuple(map(fold, place)): round(count) for place, count in pairs if count >= 1}


def summed(
    files: Files,
    regions_of: Callable[[Place], Sequence[Region]],
    part_of: Callable[[Place], Hashable] = tuple,
) -> Counts:
    """Add each row to every region that it belongs to. Rows with the same `part_of` are one place's names."""
    days = np.unique(np.concatenate([table.days for table in files.tables.values()]))
    regions: dict[str, Region] = {}
    rows: dict[tuple[str, str], dict[Hashable, list[int]]] = {}
    for column, table in files.tables.items():
        for row, place in enumerate(table.places):
            for region in regions_of(place):
                regions.setdefault(region.region, region)
                rows.setdefault((column, region.region), {}).setdefault(part_of(place), []).append(row)
    values = {}
    for column, table in files.tables.items():
        grid = np.full((len(regions), len(days)), np.nan)
        position = np.searchsorted(days, table.days)
        for index, code in enumerate(regions):
            if members := rows.get((column, code)):
                parts = [np.fmax.reduce(table.totals[names]) for names in members.values()]
                grid[index, position] = _sum_of_totals(np.array(parts))
        values[column] = grid.ravel()
    indices = np.repeat(np.arange(len(regions)), len(days))
    counts = Counts(list(regions.values()), indices, np.tile(days, len(regions)), values)
    return counts.take(any_count(values.values()))


def _sum_of_totals(totals: Floats) -> Floats:
    """An empty cell counts as the last total before it, unless all of that day's cells are empty."""
    empty = np.isnan(totals)
    if not empty.any():
        return totals.sum(axis=0)
    latest = np.maximum.accumulate(np.where(empty, 0, np.arange(totals.shape[1])), axis=1)
    carried = np.nan_to_num(np.take_along_axis(totals, latest, axis=1))
    last, first = latest[:, -1], (carried > 0).argmax(axis=1)
    for day in np.unique(last[last < totals.shape[1] - 1] + 1):
        # Rows that end as others begin with their total have been renamed or split.
        ended, begun = last == day - 1, first == day
        if carried[begun, day].sum() >= _HANDED_OVER * carried[ended, day].sum():
            carried[ended, day:] = 0
    return np.where(empty.all(axis=0), np.nan, carried.sum(axis=0))


def _named(contents: Contents, pattern: str) -> str | None:
    names = [name for name in contents if re.search(pattern, PurePosixPath(name).name, re.IGNORECASE)]
    if len(names) > 1:
        raise InputError(f"There are several versions of one file: {listed(names)}. Keep one.")
    return names[0] if names else None


def _places(sheet: Sheet) -> list[Place]:
    countries = sheet.need("Country/Region").text.to_pylist()
    counties, provinces = (
        cells.text.to_pylist() if (cells := sheet.find(title)) else [""] * len(countries)
        for title in _PLACE_TITLES[:2]
    )
    return list(zip(counties, provinces, countries, strict=True))


def _read_wide(name: str, data: bytes, options: ReadingOptions) -> Wide:
    wanted = with_where(lambda title: bool(_DAY.fullmatch(title)) or _LABELS(title), options)
    sheet = picked(read_sheet(name, data, wanted, options), options)
    sheet.need("Country/Region")
    sheet = without_sum_row(sheet)
    height = len(sheet.columns[0][1])
    daily = [(title, text) for title, text in sheet.columns if _DAY.fullmatch(title)]
    if not daily:
        raise sheet.lacks("column for a day, such as '1/22/20'")
    titles = Cells("", pa.array([title.lstrip("X") for title, _ in daily]), lambda _: f"{name}, header")
    days = read_dates(titles, options, usual_order="mdy")
    sheet.notes.extend(check_range(titles, days, options))
    order = np.argsort(days, kind="stable")
    if (repeated := np.diff(days[order]) == 0).any():
        raise titles.error(int(order[repeated.argmax()]), "heads two columns.")
    cells = Cells(
        "",
        pa.concat_arrays([text for _, text in daily]),
        lambda index: sheet.cells(*daily[index // height]).locate(index % height),
    )
    totals = read_counts(cells, options).reshape(len(daily), height).T[:, order]
    counted = any_count(totals.T)
    if not counted.any():
        raise InputError(f"{name} has a header but no counts.")
    if sheet.open_ended and len(days) > 1 and is_cut(totals[-1, -1], totals[-1, -2]):
        raise cells.error(len(cells.text) - 1, "ends the file, far below the day before: it is cut short.")
    sheet = replace(sheet, columns=[column for column in sheet.columns if _LABELS(column[0])]).keep(
        counted, NO_COUNT
    )
    places = list(filter(None, map(sheet.find, _PLACE_TITLES)))
    sheet.account.columns |= {
        role: cells.title for role, cells in zip(PLACE_ROLES, places[::-1], strict=False)
    }
    sheet.account.also_read.update(title for title, _ in daily)
    sheet.account.columns["total_cases"] = f"{daily[order[0]][0]} to {daily[order[-1]][0]}"
    return _without_repeats(Wide(sheet, _places(sheet), days[order], totals[counted]), options)


def _without_repeats(table: Wide, options: ReadingOptions) -> Wide:
    sheet, rule = table.sheet, options.repeated_days
    rows: dict[tuple[str, ...], int] = {}
    for row, place in enumerate(table.places):
        if not place[2]:
            raise sheet.need("Country/Region").error(row, "is empty, so the row's counts belong to no place.")
        key = tuple(map(fold, place))
        first = rows.setdefault(key, row)
        if rule == "last":
            rows[key] = row
        elif rule == "refuse" and not np.array_equal(table.totals[first], table.totals[row], equal_nan=True):
            raise InputError(
                f"{sheet.name}, {sheet.line(first)} and {sheet.line(row)}: two different rows for "
                f'{_spelled(place)}. Set repeated_days = "sum", "first" or "last".'
            )
    if len(rows) == len(table.places):
        return table
    if rule == "sum":
        keys = [tuple(map(fold, place)) for place in table.places]
        for key, first in rows.items():
            table.totals[first] = _sum_of_totals(table.totals[[each == key for each in keys]])
    kept = np.isin(np.arange(len(table.places)), list(rows.values()))
    sheet = sheet.keep(kept, "" if rule == "sum" else REPEATED)
    return Wide(sheet, _places(sheet), table.days, table.totals[kept])


def _check_same_places(cases: Wide, deaths: Wide) -> None:
    """The two files list the same places, so one that ends early was cut at the end of a line."""
    for whole, other in ((cases, deaths), (deaths, cases)):
        shown = len(other.places)
        if len(whole.places) > shown and whole.places[:shown] == other.places:
            raise InputError(
                f"{other.sheet.name} is cut short: it ends before {_spelled(whole.places[shown])}, "
                f"with {shown} of the {len(whole.places)} rows of {whole.sheet.name}."
            )


def _spelled(place: Place) -> str:
    return quoted(", ".join(filter(None, place)))
