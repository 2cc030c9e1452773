"""From format 1, whose raw copies are all whole, to format 2.

Taking the lock has raised the folder's format by now. Format 2 reads all that format 1 stored, so what
is left only saves room, and may stop at any moment.
"""

import time
from collections.abc import Callable

from warehouse import raw
from warehouse.folder import DataFolder
from warehouse.versions import Forerunner, VersionLog, stored_sources

# Years of large copies would hold up a day's alerts, so each run begins no further month after this long.
SECONDS_A_RUN = 60.0


def shrink_old_copies(
    folder: DataFolder, advance: Callable[[int, int], None] = lambda done, total: None
) -> bool:
    """Turn whole copies into differences, a source's month at a time. Returns whether all are done."""
    shrunk = folder.shrunk_months
    if shrunk is None:
        return True
    months: dict[str, list[tuple[str, Forerunner]]] = {}
    for source in stored_sources(folder):
        log, seen = VersionLog.load(folder.history / source), set()
        for version in log.versions:
            for file in version.files:
                if file.checksum not in seen and (forerunner := log.forerunner(version, file)):
                    months.setdefault(f"{source}/{forerunner.month}", []).append((file.checksum, forerunner))
                seen.add(file.checksum)
    began = time.monotonic()
    due = [month for month in months if month not in shrunk]
    for month in due:
        advance(len(shrunk), len(months))
        for checksum, forerunner in months[month]:
            raw.shrink(folder, checksum, forerunner)
        shrunk.append(month)
        folder.note_shrunk_months(shrunk)
        if month != due[-1] and time.monotonic() - began > SECONDS_A_RUN:
            return False
    folder.note_shrunk_months(None)
    return True
