"""What all layouts with one row a place and day have in common."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from models.common import Floats
from tasks.ingest.feeds.counts import Counts
from tasks.ingest.reading.dates import as_date, check_range
from tasks.ingest.reading.numbers import any_count, read_counts, read_numbers, read_rates
from tasks.ingest.reading.sheet import Cells, Indices, Sheet
from tasks.ingest.reading.sums import without_sum_row
from tasks.ingest.regions.region import Region
from tasks.options.reading import ReadingOptions
from warehouse.errors import InputError

Places = tuple[list[Region], Indices]


def counted_rows(
    sheet: Sheet, columns: Mapping[str, Cells | None], options: ReadingOptions
) -> tuple[Sheet, dict[str, Floats]]:
    """The rows that have any count, and the counts in those of the columns that exist."""
    sheet = without_sum_row(sheet)
    values = {
        name: (read_rates if name == "rate" else read_counts)(sheet.need(cells.title), options)
        for name, cells in columns.items()
        if cells
    }
    counted = any_count(values.values())
    if not counted.any():
        raise InputError(f"{sheet.name} has a header but no counts.")
    return sheet.keep(counted), {name: column[counted] for name, column in values.items()}


def read_places(
    columns: Sequence[Cells | None],
    resolve: Callable[..., Region],
    populations: Cells | None,
    options: ReadingOptions,
) -> Places:
    """`resolve` gets a place's text in each column, "" where there is no such column."""
    present = [cells for cells in columns if cells]
    key = np.zeros(len(present[0].text), np.int64)
    for cells in present:
        texts, indices = cells.distinct()
        key = key * len(texts) + indices
    _, first_rows, spelling = np.unique(key, return_index=True, return_inverse=True)
    regions: dict[str, Region] = {}
    codes = []
    for row in first_rows.tolist():
        texts = [cells.text[row].as_py() if cells else "" for cells in columns]
        if not any(texts):
            raise present[0].error(row, "is empty, so the row's counts belong to no place.")
        region = resolve(*texts)
        codes.append(regions.setdefault(region.region, region).region)
    position = {code: index for index, code in enumerate(regions)}
    return with_populations(
        (list(regions.values()), np.array([position[code] for code in codes])[spelling]), populations, options
    )


def with_populations(places: Places, populations: Cells | None, options: ReadingOptions) -> Places:
    """A place's largest figure: that of a sum of countries shrinks when some of them stop reporting."""
    regions, place = places
    people = np.zeros(len(regions))
    if populations:
        np.fmax.at(people, place, read_numbers(populations, options))
    return [
        replace(region, population=round(count) or region.population)
        for region, count in zip(regions, people.tolist(), strict=True)
    ], place


def gather(
    sheet: Sheet,
    places: Places,
    dated: tuple[Cells, Indices],
    values: Mapping[str, Floats],
    options: ReadingOptions,
) -> Counts:
    """Sort the rows, and make one of those that share a place and day."""
    sheet.notes.extend(check_range(*dated, options))
    order = np.lexsort((dated[1], places[1]))
    counts = Counts(*places, dated[1], values).take(order)
    _check_last_cell(sheet, counts, int(order.argmax()))
    starts = np.flatnonzero(np.diff(counts.place, prepend=-1) | np.diff(counts.day, prepend=0))
    if len(starts) == len(order):
        return counts
    merged = {name: _merge(sheet, counts, name, starts, order, options) for name in values}
    return replace(counts.take(starts), values=merged)


def is_cut(last: float, before: float) -> bool:
    """Whether a file's last total has lost digits, judged by the total before it."""
    return bool(0 < last < before / 5 or (np.isnan(last) and before > 0))


def _check_last_cell(sheet: Sheet, counts: Counts, row: int) -> None:
    cells = sheet.find(sheet.header[-1]) if sheet.open_ended else None
    if not cells or not row or counts.place[row] != counts.place[row - 1]:
        return
    for name, column in counts.values.items():
        ends_file = cells.text[-1].as_py() == f"{column[row]:.0f}" and "total" in name
        if ends_file and is_cut(column[row], column[row - 1]):
            raise cells.error(
                len(cells.text) - 1,
                f"ends the file, after a total of {column[row - 1]:,.0f}: the file is cut short.",
            )


def _merge(
    sheet: Sheet, counts: Counts, name: str, starts: Indices, order: Indices, options: ReadingOptions
) -> Floats:
    column, rule = counts.values[name], options.repeated_days
    given = np.add.reduceat(~np.isnan(column), starts, dtype=np.int64)
    if rule == "sum":
        return np.where(given > 0, np.add.reduceat(np.nan_to_num(column), starts), np.nan)
    rows = np.where(np.isnan(column), np.nan, np.arange(len(column)))
    chosen = (np.fmax if rule == "last" else np.fmin).reduceat(rows, starts)
    chosen = np.where(given > 0, chosen, starts).astype(np.int64)
    kept = np.repeat(chosen, np.diff(starts, append=len(column)))
    if rule == "refuse" and (differs := np.abs(column - column[kept]) > 0).any():
        second = int(differs.argmax())
        first = int(kept[second])
        raise InputError(
            f"{sheet.name}, {sheet.line(int(order[first]))} and {sheet.line(int(order[second]))}: "
            f"two values of {name} for {counts.regions[counts.place[first]].name} "
            f"on {as_date(counts.day[first])}, "
            f'{column[first]:.0f} and {column[second]:.0f}. Set repeated_days = "sum", "first" or "last", '
            "or for a series of your own with several places, place_column."
        )
    if (given > 1).any():
        sheet.notes.append(f"{sheet.name} repeats some days; each counts once (repeated_days).")
    return column[chosen]
