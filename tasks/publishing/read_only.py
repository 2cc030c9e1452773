"""Keeping an analyst's query from writing. A read-only connection alone still lets it write files."""

import re
from collections.abc import Callable

import duckdb

from warehouse.errors import UsageError
from warehouse.sql import Connection

_REFUSAL = "The warehouse is read-only here: give a SELECT. `gammawatch export` writes files."
# MULTI is what a PIVOT becomes.
_READS = (duckdb.StatementType.SELECT, duckdb.StatementType.MULTI)
_EXPLAIN = re.compile(r"\s*explain\s+(analy[sz]e\s+)?(?=select|from|with)", re.IGNORECASE)
_READING_FUNCTIONS = (
    "(read|parquet|duckdb|pragma)_.*|glob|sniff_csv|range|generate_series|unnest|repeat|json_(each|tree)"
)
_OTHER_FUNCTIONS = """
SELECT function_name FROM duckdb_functions()
WHERE function_type = 'table' AND NOT regexp_full_match(function_name, ?)
"""


def without_writing(open_connection: Callable[[], Connection], ask: Callable[[Connection], None]) -> None:
    """Call `ask` on a connection to which DuckDB denies every file.

    DuckDB cannot deny writes alone. So a query that needs a file, such as a join with the analyst's
    own, is asked again with files allowed, where `refuse_writing` passes only what is known to read.
    """
    try:
        with open_connection() as connection:
            connection.execute("SET enable_external_access = false; SET lock_configuration = true")
            ask(connection)
    except duckdb.PermissionException:
        with open_connection() as connection:
            ask(connection)


def refuse_writing(connection: Connection, query: str) -> None:
    statements = connection.extract_statements(query)
    if not statements or not all(_is_select(connection, statement) for statement in statements):
        raise UsageError(_REFUSAL)
    ((reaches_files,),) = connection.execute("SELECT current_setting('enable_external_access')").fetchall()
    if reaches_files and _may_write(connection, query):
        raise UsageError(_REFUSAL)


def _is_select(connection: Connection, statement: duckdb.Statement) -> bool:
    if explained := _EXPLAIN.match(statement.query):  # EXPLAIN ANALYZE runs what it explains.
        (statement,) = connection.extract_statements(statement.query[explained.end() :])
    return statement.type in _READS


def _may_write(connection: Connection, query: str) -> bool:
    """Whether it holds a COPY, or calls a table function that does more than read."""
    others = {name for (name,) in connection.execute(_OTHER_FUNCTIONS, [_READING_FUNCTIONS]).fetchall()}
    words = ["", "", *_words(query), ""]
    return any(
        (word == "copy" and before == "(" and opener in ("as", "materialized", "("))
        or (word in others and after == "(" and before not in ("as", "with"))
        for opener, before, word, after in zip(words, words[1:], words[2:], words[3:], strict=False)
    )


def _words(query: str) -> list[str]:
    """Each token's first word or sign, by DuckDB's own tokenizer, which counts in bytes."""
    text, word = query.encode().lower(), re.compile(rb'"?(\w+|.)', re.DOTALL)
    found = (
        word.match(text, start) for start, kind in duckdb.tokenize(query) if kind != duckdb.token_type.comment
    )
    return [match[1].decode(errors="replace") for match in found if match]
