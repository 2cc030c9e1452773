"""The age groups of built-in feeds that a column of labels does not give."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

from tasks.ingest.feeds import own
from tasks.ingest.feeds.own import headers
from tasks.ingest.feeds.shape import ParsedFeed
from tasks.ingest.reading.formats import read_one
from tasks.ingest.reading.numbers import figures_in
from tasks.ingest.reading.sheet import any_of
from tasks.ingest.regions import gazetteer
from tasks.options.reading import ReadingOptions
from warehouse.errors import InputError
from warehouse.strata import feed_of, is_stratum, stratum_source

# Rounded to two decimals, an incidence this large gives its denominator within 1%.
_LEAST_INCIDENCE = 0.5
# A publisher takes new denominators each year.
_RECENT = timedelta(weeks=52)


def from_columns(
    files: Mapping[str, Path], options: ReadingOptions, source: str, columns: Mapping[str, str]
) -> ParsedFeed:
    """A total or a group of a table with a column for each group. `columns` are their headers, by label."""
    feed, whole = feed_of(source), options.model_copy(update={"split_by": None})
    sheet = read_one(files, any_of(columns.values()), whole)
    strata = [label for label, title in columns.items() if (cells := sheet.find(title)) and figures_in(cells)]
    if not is_stratum(source):
        return replace(own.parse(files, whole, feed), strata=tuple(strata))
    label = next((label for label in strata if stratum_source(feed, label) == source), None)
    if not label:
        raise InputError(f"{sheet.name} has no counts for {source}.")
    # The hospitals that reported the total stand behind its groups.
    coverage = options.coverage_column or f"{options.new_cases_column}{headers.NHSN_COVERAGE}"
    of_group = {
        "new_cases_column": columns[label],
        "coverage_column": coverage if any(map(any_of([coverage]), sheet.header)) else None,
    }
    parsed = own.parse(files, whole.model_copy(update=of_group), feed)
    named = gazetteer.each_among(options.populations, parsed.regions).values()
    stated = {region.region for region in named if region}
    regions = (each if each.region in stated else replace(each, population=None) for each in parsed.regions)
    return replace(parsed, regions=tuple(regions))


def with_implied_populations(counts: ParsedFeed, per_100k: ParsedFeed) -> ParsedFeed:
    """Each place that has none gets the denominator of its highest recent incidence."""
    rates = per_100k.observations.select(["region", "date", "rate"])
    rows = counts.observations.select(["region", "date", "new_cases"]).join(rates, ["region", "date"])
    telling = [row for row in rows.to_pylist() if row["new_cases"] and (row["rate"] or 0) >= _LEAST_INCIDENCE]
    newest = max((row["date"] for row in telling), default=None)
    telling.sort(key=lambda row: (newest - row["date"] < _RECENT, row["rate"], row["date"]))
    people = {row["region"]: round(row["new_cases"] / row["rate"] * 100_000) for row in telling}
    regions = (
        replace(each, population=each.population or people.get(each.region)) for each in counts.regions
    )
    return replace(counts, regions=tuple(regions))
