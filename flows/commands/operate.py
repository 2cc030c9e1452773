"""The commands for whoever runs the pipeline: serve, notify and init."""

from typing import Annotated

import typer

from flows.commands.common import Config, DataDir
from flows.commands.screen import TerminalProgress, remark, show
from flows.commands.settings_file import settings_template
from flows.config import DEFAULT_FILE, config_file
from flows.settings import load_settings
from tasks.notices import delivery
from tasks.options.settings import Settings
from tasks.runs.lock import writing
from warehouse.errors import GammawatchError, UsageError
from warehouse.folder import DataFolder


def serve(
    cron: Annotated[
        str | None, typer.Option(metavar="LINE", help="When to run [default: 0 6 * * *].")
    ] = None,
    timezone: Annotated[
        str | None, typer.Option(metavar="ZONE", help="Its time zone [default: UTC].")
    ] = None,
    data_dir: DataDir = None,
    config: Config = None,
) -> None:
    """Run the daily flow on a schedule, on this machine, until stopped."""
    from flows.server.schedule import serve_daily

    serve_daily(load_settings(config, data_dir, cron=cron, timezone=timezone), config_file(config))


def notify(
    test: Annotated[bool, typer.Option("--test", help="Send a test message to every route instead.")] = False,
    discard: Annotated[
        bool, typer.Option("--discard", help="Give up on what is undelivered, and on removed routes.")
    ] = False,
    data_dir: DataDir = None,
    config: Config = None,
) -> None:
    """Send the undelivered notices now, or a test message."""
    if test and discard:
        raise UsageError("Give --test or --discard, not both.")
    settings = load_settings(config, data_dir)
    if test:
        _send_tests(settings)
        return
    if not DataFolder(settings.data_dir).exists:
        raise GammawatchError(f"{settings.data_dir} is not a data folder. To try the routes, add --test.")
    with writing(settings, TerminalProgress(), sample=False) as folder:
        if discard:
            show(f"Discarded {delivery.discard(folder, settings)} undelivered notices.")
        elif problems := delivery.deliver(folder, settings):
            raise GammawatchError("\n".join(problems))
        else:
            show("Every notice is delivered.")


def _send_tests(settings: Settings) -> None:
    if not (routes := settings.all_routes()):
        raise UsageError("No route is set. Set `notify` in gammawatch.toml, or GAMMAWATCH_NOTIFY.")
    errors = {
        name: delivery.send(
            route, "gammawatch: test message", f"This is a test of the route {name}. It works."
        )
        for name, route in routes.items()
    }
    for name, error in errors.items():
        show(f"{name}: {error or 'sent'}", "red" if error else None)
    if any(errors.values()):
        raise typer.Exit(1)


def init(data_dir: DataDir = None, config: Config = None) -> None:
    """Write a settings file with every setting, its meaning and its default."""
    path = config or DEFAULT_FILE
    if path.exists():
        raise GammawatchError(f"{path} exists already. Name another file with --config.")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.touch(mode=0o600)  # It may come to hold the routes' secrets.
    path.write_text(settings_template(data_dir), encoding="utf-8")
    remark(f"Wrote {path}.")
