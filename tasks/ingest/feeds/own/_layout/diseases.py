"""A column of diseases is a part of the key, also where rows are added up."""

from collections import Counter

from tasks.ingest.feeds._choosing import spoken_for, where_with
from tasks.ingest.feeds.advice import PLACEHOLDER
from tasks.ingest.feeds.own import headers
from tasks.ingest.feeds.own._layout.roles import names_diseases
from tasks.ingest.reading._profile import Profile
from tasks.ingest.reading._questions import Question
from tasks.ingest.reading.picking import setting
from tasks.ingest.reading.sheet import any_of, listed, quoted
from tasks.options.reading import ReadingOptions


def check_one_disease(table: Profile, options: ReadingOptions, source: str) -> None:
    if options.pool_diseases or not (options.rows_are or options.repeated_days == "sum"):
        return
    is_settled = any_of([*options.where, *headers.mapped_titles(options)])
    for column in table.columns:
        if is_settled(column.title) or not names_diseases(column):
            continue
        names = [column.labels[code] for code, _ in Counter(column.codes.tolist()).most_common()]
        meant = spoken_for(names, source)
        where = {"where": where_with(options, {column.title: meant or names[0]})}
        pick = setting("where", where_with(options, {column.title: meant or PLACEHOLDER}))
        text = (
            f"{table.sheet.name} has several diseases under {quoted(column.title)}: {listed(names)}. "
            f"{'Set' if meant else 'Name one with'} {pick}. "
            "To count them all as one, use pool_diseases = true."
        )
        raise Question(text, where) if meant else Question(text, trial=where)
