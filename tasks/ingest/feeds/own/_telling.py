"""What the reader took a table's columns for, in words."""

from tasks.ingest.feeds.counts import Counts
from tasks.ingest.reading.account import Account
from tasks.ingest.reading.sheet import listed, quoted


def column_as(account: Account, role: str) -> str:
    title = account.columns[role]
    return f"{account.made.get(title) or quoted(title)} as {role.replace('_', ' ')}"


def note_on_inferred(name: str, account: Account, counts: Counts) -> list[str]:
    """Nothing is guessed silently."""
    places = f" ({listed([region.name for region in counts.regions], 3)})"
    taken = [
        column_as(account, role) + places * (role == "place")
        for role, title in account.columns.items()
        if title in account.inferred
    ]
    if not taken:
        return []
    pinning = "`gammawatch check` gives the settings that pin this reading."
    return [f"{name}: going by the values, we read {', '.join(taken)}. {pinning}"]
