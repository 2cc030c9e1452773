"""The settings under which a table is read as it was now, whatever columns or rows it gains."""

from typing import Any

from tasks.ingest._telling import THE_CELLS
from tasks.ingest.feeds._choosing import as_written
from tasks.ingest.feeds.shape import ParsedFeed
from tasks.options.reading import ReadingOptions


def pinning_settings(parsed: ParsedFeed, options: ReadingOptions) -> dict[str, Any]:
    """With those that are set already."""
    account = parsed.account
    columns = account.columns
    found = account.settings | {"unit": parsed.unit, "rate_ceiling": parsed.rate_ceiling}
    if account.made:
        # The figures, and the places or periods, stand under no header of their own.
        figures = [role for role, title in columns.items() if account.made.get(title) == THE_CELLS]
        if "report_date" not in columns:
            found["counts_are"] = next((role.partition("_")[0] for role in figures if role != "rate"), None)
        columns = {role: title for role, title in columns.items() if title not in account.made}
    elif "new_recovered" in columns:
        found["counts_are"] = "new"
    found = {f"{role}_column": title for role, title in columns.items()} | found
    found |= as_written(options)
    return {name: found[name] for name in ReadingOptions.model_fields if found.get(name) is not None}
