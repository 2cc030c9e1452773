"""What is inferred is written down as the settings that say it, so that the two cannot differ."""

from typing import Any

from tasks.options.reading import ReadingOptions


def having(options: ReadingOptions, **settings: Any) -> ReadingOptions:
    return options.model_copy(update=settings)


def period_titles(options: ReadingOptions) -> list[str]:
    return list(filter(None, (options.year_column, options.month_column, options.date_column)))
