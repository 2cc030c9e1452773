"""What is held back, as rows of `held_back` and as notes for the run."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from models.cleaning.anomalies import Anomaly
from models.cleaning.holding import Fate, Held, has_extra_digit
from models.cleaning.published import Published
from tasks import _wording
from tasks.modelling.series import Observed
from warehouse.arrow import Rows

NAMED_IN_A_NOTE = 5
_COLUMNS: dict[str, Any] = {
    "measure": object,
    "date": "datetime64[D]",
    "field": object,
    "value": float,
    "last_believed": float,
    "pending": bool,
    "reason": object,
}


def held_back_rows(observed: Observed, measures: Mapping[str, Published]) -> Rows:
    rows = [
        row
        for measure, series in measures.items()
        for row in _rows(observed, measure, series.revised or series)
    ]
    return {
        name: np.array([row[index] for row in rows], dtype=kind)
        for index, (name, kind) in enumerate(_COLUMNS.items())
    }


def _rows(observed: Observed, measure: str, series: Published) -> Iterator[tuple[Any, ...]]:
    if series.void is None:
        return
    believed = np.flatnonzero(series.stated & ~series.void)
    for held in series.held:
        if held.fate == Fate.CONFIRMED:
            continue
        field = _field_to_blame(observed, measure, held)
        values = getattr(observed, field)
        before = values[believed[believed < held.day]]
        last = np.append(np.nan, before[~np.isnan(before)])[-1]
        pending = not (believed > held.day).any()
        for day in held.day + np.flatnonzero(series.void[held.day : held.end]):
            column = "rate" if series.is_rate else field
            yield measure, observed.start + day, column, values[day], last, pending, held.kind.value


def _field_to_blame(observed: Observed, measure: str, held: Held) -> str:
    """One of the two columns may be derived from the other, and we are not told which."""
    new, total = (getattr(observed, f"{kind}_{measure}")[held.day] for kind in ("new", "total"))
    extra_digit = held.kind == Anomaly.SURGE and has_extra_digit(total, new)
    of_total = held.kind in (Anomaly.COLLAPSE, Anomaly.RETURN) or extra_digit or np.isnan(new)
    return f"total_{measure}" if of_total and not np.isnan(total) else f"new_{measure}"


def held_back_notes(held_back: pa.Table) -> list[str]:
    """One note for a source's values that still wait to be confirmed. Older ones are in the table."""
    rows = held_back.filter(pc.field("pending")).sort_by([("region", "ascending"), ("date", "ascending")])
    newest = {(row["region"], row["measure"]): row for row in rows.to_pylist()}
    if not newest:
        return []
    named = [
        f"{row['region']}'s {row['field']} of {row['value']:,.10g} on {row['date']} ({row['reason']})"
        for row in newest.values()
    ]
    return [
        f"{rows['source'][0]}: held back until later reports confirm it: {first_few(named)}. "
        "See the table held_back."
    ]


def first_few(entries: Sequence[str]) -> str:
    return _wording.first_few(entries, NAMED_IN_A_NOTE, "; ", "; and ")
