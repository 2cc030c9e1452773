"""Concentrations under the limit of detection."""

import re

import numpy as np

from models.common import Floats
from tasks.ingest.reading._hints import CONCENTRATION
from tasks.ingest.reading.numbers import read_rates
from tasks.ingest.reading.sheet import Sheet, listed, quoted
from tasks.options.reading import ReadingOptions

_UNDER_THE_LIMIT = re.compile(
    r"(?i)(<|≤|below |under )\s?[a-z.]{2,5}|[bl]?lo[dq]|bdl|bql|no[nt][ -]?detect\w*"
)
_UNDER_A_NUMBER = re.compile(r"[<≤]=? ?(\d+(?:\.\d+)?)")


def with_detection_limit(sheet: Sheet, title: str, options: ReadingOptions) -> Floats:
    """The rates of a column. One that is under the limit is low, not unknown, and stands at half of it."""
    cells = sheet.need(title)
    texts, indices = cells.distinct()
    limits = {}
    for text in set(texts) - set(options.missing_values):
        if text.lower() != "<na>" and _UNDER_THE_LIMIT.fullmatch(text):
            limits[text] = np.nan
        elif (stated := _UNDER_A_NUMBER.fullmatch(text)) and CONCENTRATION(title):
            limits[text] = float(stated[1])
    rates = read_rates(
        cells, options.model_copy(update={"missing_values": (*options.missing_values, *limits)})
    )
    if not limits or not (rates > 0).any():
        return rates
    least = rates[rates > 0].min()
    halves = np.array(
        [np.nan_to_num(limits[text], nan=least) / 2 if text in limits else np.nan for text in texts]
    )[indices]
    sheet.notes.append(
        f"{sheet.name}: {np.sum(~np.isnan(halves)):,} values of {quoted(title)} are under the limit of "
        f"detection ({listed(sorted(limits), 3)}). Each is read as half of its limit, or else of the least "
        f"value, {least:g}."
    )
    return np.where(np.isnan(halves), rates, halves)
