"""The status command."""

from dataclasses import asdict

import typer

from flows.commands.common import Config, DataDir, Json, Sample, TableOrJson
from flows.commands.screen import cell, show, show_table
from flows.settings import load_settings
from tasks.publishing.export import as_json
from tasks.upkeep.health import Health, examine
from warehouse.folder import DataFolder


def status(
    kind: TableOrJson = "table",
    json: Json = False,
    sample: Sample = False,
    data_dir: DataDir = None,
    config: Config = None,
) -> None:
    """Show the last run, each feed's age and undelivered notices. Exits with 1 if any needs a person."""
    settings = load_settings(config, data_dir, sample=sample)
    health = examine(DataFolder(settings.data_dir), settings)
    if json or kind == "json":
        print(as_json(asdict(health), indent=2))
    else:
        _show_health(health)
    if health.needs_attention:
        raise typer.Exit(1)


def _show_health(health: Health) -> None:
    if run := health.last_run:
        show(f"Last run: {run['status']}, started {cell(run['started_at'])} UTC ({run['run_id']})\n", "bold")
    if health.feeds:
        names = ("source", "state", "last_date", "age_days", "checked_at")
        show_table(names, [[feed[name] for name in names] for feed in health.feeds])
        show()
    show(f"Undelivered notices: {len(health.undelivered)}")
    for feed in health.feeds:
        if feed["problem"] and feed["state"] == "archive":
            show(f"Note: the stored archive of {feed['source']} is in use: {feed['problem']}")
    for matter in health.needs_attention:
        show(f"Needs attention: {matter}", "red")
    if not health.needs_attention:
        show("Nothing needs attention.", "green")
