"""The tables of a step as a run would publish them: typed, checked, and open to SQL."""

import warnings
from collections import defaultdict

import duckdb
import pyarrow as pa

from tasks.modelling.cleaning.clean import clean
from tasks.modelling.memo import Memo
from tasks.options import ModelOptions
from warehouse.arrow import to_arrow
from warehouse.checks import check_values
from warehouse.tables import TABLES_BY_NAME


def checked_tables(step, series, **settings):
    """Arrow tables by name from a model's module. A numpy warning is an error."""
    options, cleaned = ModelOptions(**settings), clean(series)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        computed = step.tables(cleaned, options, Memo())
        if hasattr(step, "published_tables"):
            computed |= step.published_tables(series, options)
    key = {"source": series.source, "region": series.region}
    tables = {name: to_arrow(TABLES_BY_NAME[name], {**rows, **key}) for name, rows in computed.items()}
    for name, table in tables.items():
        check_values(TABLES_BY_NAME[name], table)
    return tables


def queryable(step, regions, **settings):
    """`query(sql, parameters)` over the step's tables for these regions, giving a dict a row."""
    parts, connection = defaultdict(list), duckdb.connect()
    for series in regions:
        for name, table in checked_tables(step, series, **settings).items():
            parts[name].append(table)
    for name, tables in parts.items():
        connection.register(name, pa.concat_tables(tables))

    def query(sql, parameters=()):
        result = connection.execute(sql, parameters)
        names = [column[0] for column in result.description]
        return [dict(zip(names, row, strict=True)) for row in result.fetchall()]

    return query
