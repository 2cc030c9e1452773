"""The command that gives back a file as a feed delivered it."""

import re
from pathlib import Path
from typing import Annotated

import typer

from flows.commands.common import Config, DataDir, Sample, data_folder
from warehouse.errors import UsageError
from warehouse.files import replacing
from warehouse.raw import restore
from warehouse.versions import VersionLog, stored_sources


def raw(
    checksum: Annotated[str, typer.Argument(help="The file's `checksum` in `feed_files`, or its beginning.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="Where to write it. It must not exist yet.")],
    sample: Sample = False,
    data_dir: DataDir = None,
    config: Config = None,
) -> None:
    """Write out a raw copy, byte for byte as the feed delivered it."""
    folder = data_folder(data_dir, config, sample)
    folder.check_format()
    logs = [VersionLog.load(folder.history / source) for source in stored_sources(folder)]
    logged = {file.checksum for log in logs for version in log.versions for file in version.files}
    # A retired source's copies are in no log.
    stored = {path.stem for path in folder.raw.glob("*") if re.fullmatch("[0-9a-f]{64}", path.stem)}
    found = [whole for whole in logged | stored if whole.startswith(checksum.lower())]
    if len(found) != 1:
        raise UsageError(
            f"{len(found) or 'No'} raw copies in {folder.root} have a checksum beginning with {checksum!r}. "
            "The table `feed_files` lists them."
        )
    if out.exists():
        raise UsageError(f"{out} exists already. Give --out a new file's name.")
    with replacing(out) as partial:
        restore(folder, found[0], partial)
