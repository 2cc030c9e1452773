"""The backtest command."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from pathlib import Path
from typing import Annotated, Any

import pyarrow as pa
import typer

from flows.commands.common import Config, DataDir, Sample, check_source, day_option
from flows.commands.screen import TerminalProgress, remark, show, show_table
from flows.settings import load_settings
from tasks.backtesting import stored as testing
from tasks.backtesting.daily import backtest_known
from tasks.backtesting.versions_file import is_weekly_file, read_versions, with_companions
from tasks.backtesting.weekly import backtest_weekly
from tasks.modelling.forecasting.scoring import summary
from tasks.modelling.processes import Workers, worker_count
from tasks.options.settings import Settings
from tasks.publishing.export import write_file
from warehouse.errors import GammawatchError, UsageError
from warehouse.folder import DataFolder
from warehouse.reader import open_warehouse
from warehouse.sql import connect


def backtest(
    known: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Parquet with location, date, value and forecast_date, or (weekly) reference_date.",
        ),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the forecasts as Parquet or CSV.")
    ] = None,
    source: Annotated[
        str | None, typer.Option(metavar="NAME", help="One stored feed [default: each].")
    ] = None,
    first: Annotated[
        date | None, day_option("--from", help="The first forecast date [default: 12 weeks].")
    ] = None,
    last: Annotated[date | None, day_option("--until", help="The last forecast date.")] = None,
    sample: Sample = False,
    data_dir: DataDir = None,
    config: Config = None,
    disease: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Weekly versions: influenza, rsv, covid-19, ili, ari or your own."),
    ] = None,
    locations: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Weekly versions: a table of location and population.")
    ] = None,
    signals: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Weekly versions: write where each location stood.")
    ] = None,
    companion: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Weekly versions: those of a series that moves earlier, laid out alike."
        ),
    ] = None,
) -> None:
    """Forecast from past Mondays, as the daily run would have, and score the forecasts."""
    if known and (source or first or last or not (out or signals)):
        raise UsageError(
            "--known takes its dates and places from the file, and needs --out FILE or --signals FILE."
        )
    weekly = bool(known and is_weekly_file(known))
    if (disease or locations or signals or companion) and not weekly:
        raise UsageError(
            "--disease, --locations, --companion and --signals need --known FILE "
            "with a column reference_date."
        )
    files = [path.resolve() for path in (known, companion, locations, out, signals) if path]
    if len(set(files)) < len(files):
        raise UsageError(
            "--known, --companion, --locations, --out and --signals must each name a file of its own."
        )
    outputs = {name: path for name, path in (("forecasts", out), ("signals", signals)) if path}
    settings, progress = load_settings(config, data_dir, sample=sample), TerminalProgress()
    with Workers(worker_count(settings.workers)) as workers:

        def map_dates(function: Callable[[Any], Any], dates: Sequence[Any]) -> Iterator[Any]:
            with progress.bar("Forecasting" if out or not signals else "Replaying") as advance:
                for done, forecasts in enumerate(workers.map(function, dates), 1):
                    advance(done, len(dates))
                    yield forecasts

        if known and weekly:
            versions = read_versions(known, settings, disease, locations)
            versions = with_companions(versions, companion) if companion else versions
            tables = backtest_weekly(versions, outputs, map_dates)
        elif known:
            tables = {"forecasts": backtest_known(known, settings.for_region("", ""), map_dates)}
        else:
            tables = {"forecasts": _on_stored(settings, source, first, last, map_dates)}
    for name, path in outputs.items():
        with connect() as connection:
            connection.register("made", tables[name])
            write_file(connection, "FROM made", path, "csv" if path.suffix == ".csv" else "parquet")
        remark(f"Wrote {tables[name].num_rows:,} rows to {path}.")


def _on_stored(
    settings: Settings,
    source: str | None,
    first: date | None,
    last: date | None,
    map_dates: Callable[..., Any],
) -> pa.Table:
    with open_warehouse(DataFolder(settings.data_dir), remark) as connection:
        check_source(connection, source)
        stored = connection.sql("SELECT source FROM sources WHERE last_date IS NOT NULL ORDER BY priority")
        names = [source] if source else [name for (name,) in stored.fetchall()]
    made = []
    for name in names:
        origins = testing.origins(settings, name, first, last)
        forecasts, scores = testing.backtest(origins, map_dates)
        if not forecasts.num_rows:
            remark(f"{name}: too little data for a forecast on those dates.")
            continue
        made.append(forecasts)
        revised = sum(not origin.as_known for origin in origins)
        show(
            f"\n{name}: {len(origins)} Mondays, {origins[0].forecast_date} to {origins[-1].forecast_date}",
            "bold",
        )
        show(
            f"For {revised} of them there was only today's revised data, which flatters a forecast."
            if revised
            else "Each used the version that was stored on that day."
        )
        table = summary(scores).drop_columns("source")
        show_table(table.column_names, [list(row.values()) for row in table.to_pylist()])
    if not made:
        raise GammawatchError("No forecast could be made.")
    return pa.concat_tables(made)
