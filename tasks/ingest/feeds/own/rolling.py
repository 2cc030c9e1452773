"""Rows that each hold the sum of the last seven days. Added up, they would count every case seven times."""

import re
from collections.abc import Mapping

import numpy as np

from models._periods import Period, covers_a_week, period_of
from models.common import Floats
from tasks.ingest.feeds.own.calendar import read_days
from tasks.ingest.feeds.own.places import place_index
from tasks.ingest.reading._hints import spaced_words
from tasks.ingest.reading._questions import Question
from tasks.ingest.reading.dates import as_date
from tasks.ingest.reading.numbers import any_count
from tasks.ingest.reading.picking import setting
from tasks.ingest.reading.sheet import Cells, Indices, Sheet, quoted
from tasks.options.reading import WEEKDAYS, ReadingOptions
from warehouse.errors import InputError

_OF_A_WEEK = re.compile(r"week|woche|hebdo|semanal|settimanal|(\b7|seven) ?(d\b|day|tage|j\b|jours|dias)")
_MEAN = re.compile(r"avg|average|mean|smooth|mittel|schnitt|moyenne|\b(media|ma)\b")
_ENOUGH_STEPS = 3


def without_overlaps(
    sheet: Sheet,
    columns: Mapping[str, Cells],
    values: dict[str, Floats],
    options: ReadingOptions,
) -> tuple[Sheet, dict[str, Floats]]:
    """Of a rolling sum, only one weekday's values stay. It is a setting so that it never shifts."""
    new = [name for name in columns if not name.startswith(("total", "rate"))]
    weekly = [name for name in new if _says_week(columns[name].title)]
    if options.rolling_week == "no" or not (weekly or options.rolling_week):
        return sheet, values
    days = read_days(sheet.on_trial(), options)[1]
    if not (weekday := options.rolling_week):
        for name in weekly:
            _check_apart(sheet, columns[name].title, days, values[name], options)
        return sheet, values
    on_the_day = (days + as_date(0).weekday()) % 7 == WEEKDAYS.index(weekday)
    values = values | {name: np.where(on_the_day, values[name], np.nan) for name in weekly or new}
    kept = any_count(values.values()) | on_the_day
    if not on_the_day.any():
        raise InputError(f"{sheet.name} has no row for a {weekday.title()}, which rolling_week names.")
    why = f"their seven days overlap those up to a {weekday.title()} (rolling_week)"
    return sheet.keep(kept, why), {name: column[kept] for name, column in values.items()}


def _says_week(title: str) -> bool:
    return bool(_OF_A_WEEK.search(spaced_words(title)) and not _MEAN.search(spaced_words(title)))


def _check_apart(sheet: Sheet, title: str, days: Indices, counts: Floats, options: ReadingOptions) -> None:
    """Some feeds write a week's count on one day and zeros on the others, so zeros do not tell."""
    counted = counts > 0
    if not counted.any() or period_of(days[counted]) is Period.WEEK:
        return
    steps = np.diff(np.unique((place_index(sheet, options)[counted].astype(np.int64) << 32) + days[counted]))
    steps = steps[steps < 1 << 31]
    if (~covers_a_week(steps)).sum() >= max(_ENOUGH_STEPS, len(steps) / 2):
        newest = WEEKDAYS[as_date(days[counted].max()).weekday()]
        raise Question(
            f"{sheet.name}: {quoted(title)} names a week, but has several values a week, which must not be "
            f"added up if each covers seven days. Set {setting('rolling_week', newest)} to read one value a "
            'week. If each is one day\'s count after all, use rolling_week = "no".',
            {"rolling_week": newest},
        )
