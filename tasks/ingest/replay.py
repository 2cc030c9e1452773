"""Making a source's history again from its raw copies."""

import tempfile
from pathlib import Path

from tasks.ingest.examination import Examination
from tasks.ingest.isolation import examine
from tasks.options.reading import ReadingOptions
from tasks.runs.progress import Progress
from warehouse import raw
from warehouse.errors import InputError, StorageError
from warehouse.folder import DataFolder
from warehouse.history import History
from warehouse.versions import Version


def replay(folder: DataFolder, history: History, progress: Progress) -> None:
    """Every accepted version goes through today's reader. Nothing changes unless all of them do."""
    versions = history.log.accepted
    with (
        tempfile.TemporaryDirectory(dir=folder.scratch) as scratch,
        progress.bar(f"{history.source}: replaying") as advance,
    ):
        anew = History(DataFolder(Path(scratch)), history.source)
        anew.log.regions = history.log.regions  # A place keeps its code.
        named: set[str] = set()
        for done, version in enumerate(versions, 1):
            try:
                named |= _add(folder, anew, version, progress)
            except InputError as error:
                raise StorageError(
                    f"The version of {history.source} from {version.known_at:%Y-%m-%d} can no longer be "
                    f"read: {error} Restore {history.directory} from a backup."
                ) from error
            advance(done, len(versions))
        if versions:
            history.log.regions = [place for place in anew.log.regions if place["region"] in named]
            history.log.unit, history.log.rate_ceiling = anew.log.unit, anew.log.rate_ceiling
            history.log.stated = anew.log.stated
            history.adopt(anew.changes_path)
        else:
            history.store(anew.changes())


def _add(folder: DataFolder, history: History, version: Version, progress: Progress) -> set[str]:
    """Returns the codes of its regions."""
    with tempfile.TemporaryDirectory(dir=folder.scratch) as scratch:
        paths = {
            file.name: raw.restore(folder, file.checksum, Path(scratch, file.checksum))
            for file in version.files
        }
        options, target = ReadingOptions(**version.reading), Path(scratch, "changes.parquet")
        found = examine(Examination(history, version.model_copy(), paths, options, target), progress)
        found.describe_in(history.log)
        history.commit(found.version, target, found.regions)
    return {place["region"] for place in found.regions}
