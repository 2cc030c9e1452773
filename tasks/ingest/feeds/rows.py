"""What all layouts with one row a place and day have in common."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from models.common import Floats
from tasks.ingest.feeds.counts import Counts
from tasks.ingest.feeds.repeats import Repeats
from tasks.ingest.reading.account import NO_COUNT, PLACE_ROLES
from tasks.ingest.reading.columns import combinations
from tasks.ingest.reading.dates import check_range
from tasks.ingest.reading.numbers import any_count, read_counts, read_numbers
from tasks.ingest.reading.sheet import Cells, Indices, Sheet
from tasks.ingest.reading.sums import without_sum_row
from tasks.ingest.regions.codes import kept_apart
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
        name: read_counts(sheet.need(cells.title).taken_for(name), options)
        for name, cells in columns.items()
        if cells
    }
    counted = any_count(values.values())
    if not counted.any():
        raise InputError(f"{sheet.name} has a header but no counts.")
    return sheet.keep(counted, NO_COUNT), {name: column[counted] for name, column in values.items()}


def read_places(
    columns: Sequence[Cells | None],
    resolve: Callable[..., Region],
    populations: Cells | None,
    options: ReadingOptions,
) -> Places:
    """`resolve` gets a place's text in each column, "" where there is no such column."""
    present = [cells for cells in columns if cells]
    for role, cells in zip(PLACE_ROLES, present, strict=False):
        cells.taken_for(role)
    first_rows, spelling = combinations([cells.text for cells in present])
    written = [
        cells.text.take(first_rows).to_pylist() if cells else [""] * len(first_rows) for cells in columns
    ]
    found = []
    for row, *texts in zip(first_rows.tolist(), *written, strict=True):
        if not any(texts):
            raise present[0].error(row, "is empty, so the row's counts belong to no place.")
        found.append(resolve(*texts))
    found = kept_apart(found)
    regions = dict(sorted({region.region: region for region in reversed(found)}.items()))
    position = {code: index for index, code in enumerate(regions)}
    place = np.array([position[region.region] for region in found], np.int64)[spelling]
    return with_populations((list(regions.values()), place), populations, options)


def with_populations(places: Places, populations: Cells | None, options: ReadingOptions) -> Places:
    """A place's largest figure: that of a sum of countries shrinks when some of them stop reporting."""
    regions, place = places
    people = np.zeros(len(regions))
    if populations:
        np.fmax.at(people, place, read_numbers(populations.taken_for("population"), options))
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
    own_name: str = "",
) -> Counts:
    """Sort the rows, and make one of those that share a place and day. `own_name` is an own series' name."""
    sheet.notes.extend(
        check_range(*dated, options, " To leave out early rows, use from_date." if own_name else "")
    )
    key = places[1] * (np.ptp(dated[1]) + 1) + dated[1]
    order = np.argsort(key, kind="stable")
    key = key[order]
    is_first = np.r_[True, key[1:] != key[:-1]]
    del key
    counts = Counts(*places, dated[1], values).take(order)
    _check_last_cell(sheet, counts, int(order.argmax()))
    if is_first.all():
        return counts
    return Repeats(sheet, counts, order, np.flatnonzero(is_first), options, own_name).merged()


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
