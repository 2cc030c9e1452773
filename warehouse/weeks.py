"""How SQL makes weeks from days. A week is named by its last day."""

# Sets the published `rate` beside each day of `incidence`.
WITH_RATES = """
    LEFT JOIN (SELECT source, region, date, rate FROM observations WHERE rate IS NOT NULL)
        USING (source, region, date)"""


def week_ending(on: str) -> str:
    """SQL for the week that holds `date`, if weeks end on the weekday of the date `on`."""
    return f"date + ((({on} - date) % 7 + 7) % 7)::INTEGER"


def week_value(column: str, rate: str = "NULL", *, whole: bool = True) -> str:
    """SQL that aggregates a week's days: their sum, or their mean if most have a published `rate`.

    A weekly rate stands as a seventh on each day of `incidence`, and a daily one as it is. With `whole`,
    a week that lacks a day is NULL.
    """
    return f"""CASE WHEN count({column}) < {7 if whole else 1} THEN NULL
        WHEN 2 * count({rate}) > count({column}) THEN avg({column}) ELSE sum({column}) END"""
