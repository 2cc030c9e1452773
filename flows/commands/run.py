"""The commands that write: run, backfill and rebuild."""

import os
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from flows.commands.common import Config, DataDir, Regions, Sample, day_option, repeated_flags
from flows.commands.outcome import conclude
from flows.commands.screen import TerminalProgress
from flows.config import PREFIX
from flows.running.launch import launch
from flows.settings import load_settings, split_feed, with_feeds
from tasks.ingest.addresses import public_address
from warehouse.errors import UsageError
from warehouse.runs import utc_now

AcceptLoss = Annotated[
    bool, typer.Option("--accept-loss", help="Take a version that has lost much of its regions or history.")
]
Dask = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Fit the batches on this Dask scheduler.")]


def run(
    feed: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME[=PATH_OR_URL]",
            help="A feed to read, or `live` for the built-in feeds that are still updated; may be repeated "
            "[default: owid, jhu, ecdc].",
        ),
    ] = None,
    region: Regions = None,
    until: Annotated[date | None, day_option(help="Model as if later days were not yet reported.")] = None,
    sample: Sample = False,
    accept_loss: AcceptLoss = False,
    dask: Dask = None,
    data_dir: DataDir = None,
    config: Config = None,
    as_of: Annotated[
        date | None,
        day_option(help="Model the versions held on that day. Sends nothing, and reads only a named --feed."),
    ] = None,
) -> None:
    """Run the daily flow: ingest, model, publish, report and notify."""
    if as_of and as_of > utc_now().date():
        raise UsageError(f"--as-of {as_of} is a day that has not come yet.")
    if sample and feed:
        raise UsageError("--sample brings its own feeds, so it takes no --feed.")
    _export_dask(dask)
    settings, _ = with_feeds(load_settings(config, data_dir, sample=sample), feed or ())
    feeds = [_without_secret(one) for one in feed or ()] or None
    parameters = (feeds, region, until, sample, accept_loss, str(settings.data_dir), _text(config), as_of)
    summary = launch(settings, "daily", parameters, sample=sample)
    conclude(summary, settings.data_dir, repeated_flags(data_dir, config, sample), region)


def backfill(
    feed: Annotated[
        list[str],
        typer.Option(
            metavar="NAME=DIR",
            help="A folder, or tar archive, of folders named YYYY-MM-DD or of dated files.",
        ),
    ],
    region: Regions = None,
    accept_loss: AcceptLoss = False,
    dask: Dask = None,
    data_dir: DataDir = None,
    config: Config = None,
) -> None:
    """Store dated folders or files as the versions of those days. It resumes, and sends nothing."""
    _require_locations(feed)
    _export_dask(dask)
    settings, _ = with_feeds(load_settings(config, data_dir), feed)
    summary = launch(settings, "backfill", (feed, region, accept_loss, str(settings.data_dir), _text(config)))
    conclude(summary, settings.data_dir, repeated_flags(data_dir, config, False), region)


def rebuild(
    from_raw: Annotated[
        bool, typer.Option("--from-raw", help="Parse every raw copy and fit every model again too.")
    ] = False,
    sample: Sample = False,
    data_dir: DataDir = None,
    config: Config = None,
) -> None:
    """Make the warehouse again from the stored record."""
    from tasks.upkeep import rebuild as rebuilding

    settings = load_settings(config, data_dir, sample=sample)
    summary = rebuilding.rebuild(settings, TerminalProgress(), from_raw=from_raw)
    conclude(summary, settings.data_dir, repeated_flags(data_dir, config, sample), None)


def _require_locations(feeds: Sequence[str]) -> None:
    for name, location in map(split_feed, feeds):
        if not location or not Path(location).exists():
            raise UsageError(f"--feed {name}=DIR needs a folder or an archive that exists on this machine.")


def _export_dask(address: str | None) -> None:
    """The command and the flow each load the settings, so the flag reaches both as a variable."""
    if address:
        os.environ[f"{PREFIX}DASK"] = address


def _without_secret(feed: str) -> str:
    """Prefect stores a flow's parameters, so an address with a secret travels as a variable instead."""
    name, address = split_feed(feed)
    if not address or address == public_address(address):
        return feed
    os.environ[f"{PREFIX}SOURCES__{name.upper()}__ADDRESS"] = address
    return name


def _text(path: Path | None) -> str | None:
    return str(path) if path else None
