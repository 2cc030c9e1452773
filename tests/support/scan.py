"""A search of a published warehouse for values that cannot be true."""

import duckdb

from warehouse.tables import TABLES

# These repeat what a feed published, whatever that is.
AS_PUBLISHED = {"observations", "observation_history", "hit_published", "source_populations"}


def conditions(column):
    """What the column declares, and what its unit and name imply even if it declares nothing."""
    name, possible = f"own.{column.name}", column.possible
    if possible and possible.low is not None:
        yield f"{name} < {possible.low}"
    if possible and possible.high is not None:
        yield f"{name} > {possible.high}"
    if column.unit == "people" or column.name in ("value", "new_cases") or (possible and possible.per_head):
        yield f"{name} > people"
    if column.name == "value":  # A forecast that was cut off at the population is no more possible.
        yield f"{name} >= 0.9 * people"
    if column.name in ("doubling_days", "halving_days"):
        yield f"{name} < 1"
    if column.type == "DOUBLE":
        yield f"not isfinite({name})"


def impossible_values(data_dir):
    """How many rows meet each condition that some do."""
    found = {}
    with duckdb.connect(data_dir / "warehouse.duckdb", read_only=True) as connection:
        people = "select region, coalesce(population, 1e10) as people from regions"
        for table in TABLES:
            tests = [each for column in table.columns for each in conditions(column)]
            if tests and "region" in table.column_names and table.name not in AS_PUBLISHED:
                counts = connection.execute(
                    f"select {', '.join(f'count_if({each})' for each in tests)} "
                    f"from {table.name} as own join ({people}) using (region)"
                ).fetchone()
                found |= {f"{table.name}: {each}": n for each, n in zip(tests, counts, strict=True) if n}
    return found
