"""What is held back, as rows of `held_back` and as notes for the run."""

import pyarrow as pa
import pyarrow.compute as pc

NAMED_IN_A_NOTE = 5


def held_back_notes(held_back: pa.Table) -> list[str]:
    """One note for a source's values that still wait to be confirmed. Older ones are in the table."""
    rows = held_back.filter(pc.field("pending")).sort_by([("region", "ascending"), ("date", "ascending")])
    newest = {(row["region"], row["measure"]): row for row in rows.to_pylist()}
    if not newest:
        return []
    named = [
        f"{row['region']}'s {row['field']} of {row['value']:,.10g} on {row['date']} ({row['reason']})"
        for row in list(newest.values())[:NAMED_IN_A_NOTE]
    ]
    more = f"; and {len(newest) - len(named)} more" if len(newest) > len(named) else ""
    return [
        f"{rows['source'][0]}: held back until later reports confirm it: {'; '.join(named)}{more}. "
        "See the table held_back."
    ]
