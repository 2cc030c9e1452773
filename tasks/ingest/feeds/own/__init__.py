"""The analyst's own series, of any disease: a date or week, a place if there are several, and counts."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from tasks.ingest.feeds.counts import parsed_feed
from tasks.ingest.feeds.own import headers
from tasks.ingest.feeds.own.absent import note_if_zeros_seem_absent, with_zeros
from tasks.ingest.feeds.own.calendar import read_days
from tasks.ingest.feeds.own.measures import count_columns, told_apart
from tasks.ingest.feeds.own.places import own_places
from tasks.ingest.feeds.rows import counted_rows, gather
from tasks.ingest.feeds.shape import ParsedFeed
from tasks.ingest.reading.formats import read_one
from tasks.ingest.reading.sheet import listed
from tasks.ingest.regions import gazetteer
from tasks.options.reading import ReadingOptions


def parse(files: Mapping[str, Path], options: ReadingOptions, source: str) -> ParsedFeed:
    sheet = read_one(files, headers.wanted(options), options)
    columns = count_columns(sheet, options)
    sheet, values = counted_rows(sheet, columns, options)
    dates, days = read_days(sheet, options)
    counts = gather(sheet, own_places(sheet, source, options), (dates, days), values, options)
    counts = replace(counts, values=told_apart(sheet, counts, columns, options))
    if options.absent_rows == "zero":
        counts = with_zeros(sheet.name, counts, days, options)
    elif not options.absent_rows:
        note_if_zeros_seem_absent(sheet, counts)
    if options.population and len(counts.regions) == 1:
        counts = replace(counts, regions=[replace(counts.regions[0], population=options.population)])
    if strays := [place for place in options.populations if not gazetteer.among(place, counts.regions)]:
        sheet.notes.append(f"The setting populations names places that {sheet.name} lacks: {listed(strays)}.")
    layout = "own daily series" if np.ptp(days % 7) or not np.ptp(days) else "own weekly series"
    unit = "rate" if "rate" in columns else options.unit or "cases"
    return replace(parsed_feed(layout, counts, sheet.notes, options), unit=unit)
