"""Making a source's history again from its raw copies."""

import tempfile
from dataclasses import asdict
from pathlib import Path
from typing import Any

from tasks.ingest.dates import without_future
from tasks.ingest.feeds import feed_named
from tasks.options.reading import ReadingOptions
from tasks.runs.progress import Progress
from warehouse import raw
from warehouse.arrow import stack
from warehouse.errors import InputError, StorageError
from warehouse.folder import DataFolder
from warehouse.history import History
from warehouse.tables.observations import OBSERVATION_HISTORY


def replay(folder: DataFolder, history: History, progress: Progress) -> None:
    """Every accepted version goes through today's reader. Nothing changes unless all of them do."""
    changes = stack(OBSERVATION_HISTORY, [])
    regions: dict[str, dict[str, Any]] = {}
    versions = history.log.accepted
    with progress.bar(f"{history.source}: replaying") as advance:
        for done, version in enumerate(versions, 1):
            with tempfile.TemporaryDirectory(dir=folder.scratch) as scratch:
                paths = {
                    file.name: raw.restore(folder, file.checksum, Path(scratch, file.checksum))
                    for file in version.files
                }
                try:
                    parsed = feed_named(history.source).parse(paths, ReadingOptions(**version.reading))
                    parsed = without_future(parsed, version.known_at.date(), version.files[0].name)
                except InputError as error:
                    raise StorageError(
                        f"The version of {history.source} from {version.known_at:%Y-%m-%d} can no longer be "
                        f"read: {error} Restore {history.directory} from a backup."
                    ) from error
            changes = history.with_version(changes, parsed.observations, version)
            history.log.unit = parsed.unit
            regions |= {region.region: asdict(region) for region in parsed.regions}
            advance(done, len(versions))
    history.log.regions = list(regions.values())
    history.store(changes)
