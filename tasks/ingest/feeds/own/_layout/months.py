"""Whether a table's dates stand for months."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from models._periods import SHORTEST_MONTH, Period, month_ends_of
from tasks.ingest.feeds.own._layout.second_dates import different_days
from tasks.ingest.feeds.own._layout.settings import having
from tasks.ingest.feeds.own._written_periods import calendar_column, written_period
from tasks.ingest.reading._profile import Profile
from tasks.ingest.reading.spellings import ORDERS
from tasks.options.reading import ReadingOptions

_LONGEST_MONTH = 31


def with_months(table: Profile, options: ReadingOptions) -> ReadingOptions:
    """They do if each month has one date, on the same day of it, and most follow one another."""
    main = table.find(options.date_column)
    if options.periods_are or not main or not table.sheet.height:
        return options
    is_whole = main.periods in ("dates", "numbered")
    cells = (
        replace(main.cells, text=pa.array(main.labels))
        if is_whole
        else calendar_column(table.sheet.on_trial(), options)
    )
    if written_period(cells, options) is Period.MONTH:
        return having(options, periods_are="months")
    if main.periods != "dates":
        return options
    by_order = [
        different_days(main, order) for order in ([options.date_order] if options.date_order else ORDERS)
    ]
    # If two orders fit, reading the dates asks which is meant.
    fitting = [days for days in by_order if len(days) == max(map(len, by_order))]
    # Single cases are a month apart by chance.
    least_steps = 3 if options.rows_are else 1
    is_monthly = any(_are_months(days, least_steps) for days in fitting if len(days) > 1)
    return having(options, periods_are="months") if is_monthly else options


def _are_months(days: np.ndarray, least_steps: int) -> bool:
    steps, to_end = np.diff(days), month_ends_of(days) - days
    day_of_month = days - month_ends_of(month_ends_of(days) - _LONGEST_MONTH)
    keeps_its_day = (
        np.ptp(day_of_month) == 0 and (len(steps) > 1 or day_of_month[0] in (1, 15))
    ) or not to_end.any()
    follow = np.sum(steps <= _LONGEST_MONTH) >= max(least_steps, len(steps) / 2)
    return bool(steps.min() >= SHORTEST_MONTH and keeps_its_day and follow)
