"""Making a run's results the published ones, all or nothing."""

import shutil
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from warehouse import user_edits
from warehouse.build import build, has_room_to_spare, is_worth_renewing
from warehouse.files import rename
from warehouse.folder import DataFolder
from warehouse.manifest import Results, published_directories
from warehouse.user_edits import FileState, is_open_for_writing, wal_of

# Each renewal leaves a few blocks half used, which do not show as free.
_MOST_RENEWALS = 30
_HELD = (
    "{path} was not replaced, because another program has it open and may be writing to it. The new results "
    "are published as Parquet, and gammawatch's commands read those. Close that session, then run "
    "`gammawatch rebuild`. A session opened read-only never gets in the way."
)


def publish(
    folder: DataFolder,
    staged: Results,
    previous: Results | None,
    *,
    afresh: bool,
    advance: Callable[[int, int], None] = lambda done, total: None,
) -> list[str]:
    """Returns what the user should know. With `afresh` no table of the present warehouse is reused."""
    target = folder.scratch / folder.warehouse.name
    found = FileState.of(folder.warehouse)
    edited = found not in _states_as_published(folder) and found != FileState(None, None)
    sessions = [folder.warehouse, *(user_edits.followed_sessions(folder) if found.wal_seal else ())]
    held = edited and any(map(is_open_for_writing, sessions))

    carried: list[str] | None = []
    notes: list[str] = []
    base = None if afresh else previous
    is_base = base and found.seal and found == FileState(base.manifest.warehouse_seal, None)
    if not (base and is_base and _renew_copy(folder, target, staged, base, advance)):
        staged.manifest.renewals = 0
        if found.seal and not held:
            carried = user_edits.carry_own_objects(folder, target, notes)
        build(target, staged, advance=advance)
    staged.manifest.warehouse_seal = FileState.of(target).seal
    _commit(folder, staged)
    if held or FileState.of(folder.warehouse) != found:
        return [_HELD.format(path=folder.warehouse)]
    notes += user_edits.settle_sessions(folder, staged.manifest.run_id)
    if edited or carried is None:
        notes.append(_keep_edited(folder, staged.manifest.run_id, carried if found.seal else None))
    elif found.seal and is_open_for_writing(folder.warehouse):
        kept = user_edits.follow_session(folder, found.seal)
        notes.append(
            f"Another program has {folder.warehouse} open for writing. It sees the new results once it "
            f"reconnects; what it writes before that goes to {kept}."
        )
    return notes + _install(folder, target)


def prune(folder: DataFolder, keep: int) -> None:
    """Drop the results of old runs. What cannot be computed again is linked into the newest."""
    for directory in published_directories(folder)[:-keep]:
        shutil.rmtree(directory.replace(folder.scratch / f"pruned-{directory.name}"))


def _commit(folder: DataFolder, staged: Results) -> None:
    """From here on the Parquet results are the published ones."""
    staged.save()
    folder.results.mkdir(exist_ok=True)
    rename(staged.directory, folder.results / staged.manifest.run_id)
    _point_at(folder, staged.manifest.run_id)


def _renew_copy(
    folder: DataFolder, target: Path, staged: Results, base: Results, advance: Callable[[int, int], None]
) -> bool:
    """Bring a copy of the present warehouse up to date, unless a new file is as quick or much smaller."""
    staged.manifest.renewals = base.manifest.renewals + 1
    if staged.manifest.renewals > _MOST_RENEWALS or not is_worth_renewing(base, staged):
        return False
    build(target, staged, (folder.warehouse, base), advance)
    if wasteful := has_room_to_spare(target):
        target.unlink()
    return not wasteful


def _states_as_published(folder: DataFolder) -> list[FileState]:
    manifests = [Results.load(directory).manifest for directory in published_directories(folder)]
    return [FileState(manifest.warehouse_seal, None) for manifest in manifests]


def _keep_edited(folder: DataFolder, run_id: str, carried: list[str] | None) -> str:
    if carried is None:
        kept = user_edits.set_aside(folder, f"{run_id}-unreadable")
        return (
            f"{folder.warehouse} could not be read whole and was built anew. The old file, with any tables "
            f"of your own, is now {kept}."
        )
    kept = user_edits.set_aside(folder, "last-edited")
    own = f"Your own {', '.join(carried)} went into the new file. " if carried else ""
    return (
        f"{folder.warehouse} was changed outside gammawatch. {own}Changes to gammawatch's own tables are "
        f"only in {kept}."
    )


def _install(folder: DataFolder, built: Path) -> list[str]:
    try:
        # The old file's log must never be replayed into the new one.
        wal_of(folder.warehouse).unlink(missing_ok=True)
        rename(built, folder.warehouse)
    except PermissionError:  # Windows does not replace a file that is open.
        return [_HELD.format(path=folder.warehouse)]
    return []


def _point_at(folder: DataFolder, run_id: str) -> None:
    """Let `parquet/` lead to the newest results, where the disk has symbolic links."""
    pointer = folder.scratch / "parquet"
    with suppress(OSError):
        pointer.symlink_to(Path(folder.results.name, run_id), target_is_directory=True)
        if not (folder.root / "parquet").is_symlink() and (folder.root / "parquet/manifest.json").exists():
            shutil.rmtree(folder.root / "parquet")  # A copy of the folder followed the link.
        pointer.replace(folder.root / "parquet")
