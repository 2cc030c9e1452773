"""The analyst's own series, of any disease: a date or week, a place if there are several, and counts."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from models._periods import Period, period_of
from tasks.ingest._layouts import OWN_LAYOUTS, was_read_as_months
from tasks.ingest._telling import note_on_inferred
from tasks.ingest.feeds._assembly import parsed_feed
from tasks.ingest.feeds.archive import Archive
from tasks.ingest.feeds.counts import Counts
from tasks.ingest.feeds.own import shapes
from tasks.ingest.feeds.own._advising import keeping_places, refusal
from tasks.ingest.feeds.own._long_form import LongForm, in_long_form
from tasks.ingest.feeds.own._placeless import without_placeless
from tasks.ingest.feeds.own.absent import note_if_zeros_seem_absent, with_zeros
from tasks.ingest.feeds.own.calendar import all_days, checked_days, note_if_few_days_are_used, since
from tasks.ingest.feeds.own.coverage import coverage_in
from tasks.ingest.feeds.own.hub import hub_places
from tasks.ingest.feeds.own.measures import read_values, told_apart
from tasks.ingest.feeds.own.periods import without_months, without_stated_long_periods
from tasks.ingest.feeds.own.places import former_places, own_places
from tasks.ingest.feeds.own.rolling import without_overlaps
from tasks.ingest.feeds.own.units import check_whole, rate_ceiling, unit_of
from tasks.ingest.feeds.own.versions import Versions
from tasks.ingest.feeds.rows import gather
from tasks.ingest.feeds.shape import ParsedFeed
from tasks.ingest.reading._questions import Question
from tasks.ingest.reading.account import Account
from tasks.ingest.reading.picking import picked
from tasks.ingest.reading.sheet import listed
from tasks.ingest.regions import gazetteer
from tasks.ingest.regions.region import Region
from tasks.ingest.strata.splitting import Split
from tasks.options.reading import ReadingOptions
from warehouse.errors import InputError
from warehouse.strata import feed_of


@dataclass(frozen=True)
class _Read:
    counts: Counts
    unit: str
    formerly: Mapping[str, Region]
    name: str
    notes: list[str]
    account: Account
    rate_ceiling: float | None
    archive: Archive | None


def parse(files: Mapping[str, Path], options: ReadingOptions, source: str) -> ParsedFeed:
    """Raises an InputError with a line for each open question."""
    try:
        return _parse(files, options, source)
    except InputError as error:
        first = error.with_traceback(None)  # Its frames hold the table.
    raise refusal(partial(_parse, files, source=source), files, options, first) from first.__cause__


def _parse(files: Mapping[str, Path], options: ReadingOptions, source: str) -> ParsedFeed:
    split = Split(source, options)
    long = in_long_form(files, split.options, feed_of(source))
    try:
        read = _read(long, feed_of(source), split)
    except Question as question:
        raise keeping_places(question, options, long) from None
    del long
    counts, notes = read.counts, read.notes
    if options.population and len(counts.regions) == 1:
        counts = replace(counts, regions=[replace(counts.regions[0], population=options.population)])
    found = gazetteer.each_among(options.populations, counts.regions)
    if strays := [place for place, region in found.items() if not region]:
        notes.append(f"The setting populations names places that {read.name} lacks: {listed(strays)}.")
    period = Period.MONTH if was_read_as_months(read.account) else period_of(counts.day)
    notes[:0] = note_on_inferred(read.name, read.account, counts.regions)
    parsed = parsed_feed(OWN_LAYOUTS[period], counts, notes, options, read.account)
    parsed = replace(parsed, archive=read.archive, strata=split.strata)
    return replace(parsed, unit=read.unit, formerly=read.formerly, rate_ceiling=read.rate_ceiling)


def _read(long: LongForm, source: str, split: Split) -> _Read:
    table, options = long.table, long.options
    sheet = since(without_stated_long_periods(picked(table, options), options), options)
    columns = {name: sheet.need(title) for name, title in long.figures.items()}
    unit = unit_of(sheet, columns, options)
    if unit == "deaths":  # They are read as cases are, and get their own name at the end.
        options = _as_cases(options)
        columns = {name.replace("deaths", "cases"): cells for name, cells in columns.items()}
    sheet, values = read_values(sheet, columns, options)
    columns = {name: columns[name] for name in values}
    sheet, values = without_placeless(sheet, values, options)
    sheet, values = without_overlaps(sheet, columns, values, options)
    ceiling = None
    if "rate" in columns:
        ceiling = rate_ceiling(sheet, sheet.need(columns["rate"].title), values["rate"], options)
    values |= coverage_in(sheet, columns, options)
    places, by_hub = hub_places(sheet, source, options) or (own_places(sheet, source, options), {})
    places = split.by_group(sheet, places)
    versions, revisions = Versions(sheet, options, source), None
    if options.version_column or options.report_date_column:
        revisions = versions.gather(places, checked_days(sheet, values, options), values)
        counts = revisions.newest().without_empty_places()
    else:
        counts = gather(sheet, places, checked_days(sheet, values, options), values, options, source)
    # Only now, since fractions may belong to rows that the message on repeats would have left out.
    check_whole(sheet, columns, values, options)
    del places, values
    if options.rows_are != "cases" and not options.periods_are:
        counts = without_months(sheet, counts)
    counts = replace(counts, values=told_apart(sheet, counts, columns, options))
    if options.absent_rows == "zero":
        counts = with_zeros(sheet.name, counts, all_days(table, counts.day, options), options)
    elif not options.absent_rows:
        note_if_zeros_seem_absent(sheet, counts)
    note_if_few_days_are_used(table, counts.day, options)
    counts = split.chosen(sheet, counts, options)
    if options.rows_are == "cases":
        sheet.notes.append(shapes.note_on_single_cases(sheet))
    revisions = revisions and split.revised(revisions, counts)
    if unit == "deaths":
        counts, sheet.account.columns = _as_deaths(counts), _renamed(sheet.account.columns)
        revisions = revisions and replace(revisions, counts=_as_deaths(revisions.counts))
    archive = versions.archive(revisions, counts) if revisions else None
    return _Read(
        counts,
        unit,
        former_places(sheet, source, by_hub, options),
        sheet.name,
        sheet.notes,
        sheet.account,
        ceiling,
        archive,
    )


def _as_cases(options: ReadingOptions) -> ReadingOptions:
    named = {f"{kind}_cases_column": getattr(options, f"{kind}_deaths_column") for kind in ("new", "total")}
    return options.model_copy(update={name: title for name, title in named.items() if title})


def _as_deaths(counts: Counts) -> Counts:
    return replace(counts, values=_renamed(counts.values))


def _renamed(by_measure: Mapping[str, Any]) -> dict[str, Any]:
    return {name.replace("cases", "deaths"): each for name, each in by_measure.items()}
