"""The commands that need no Prefect, as real processes."""

import csv
import io
import json
import sys

import duckdb
import pytest

from tests.support.pipeline import FLAT, WAVE, day, replay, run_to_warehouse, write_series, write_version
from tests.support.processes import command, gammawatch
from tests.support.webhook import webhook

pytestmark = pytest.mark.slow

HOSTILE = "=1+1 [bold]x"


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    places = {"North": WAVE[:85], "South": FLAT[:85], HOSTILE: FLAT[:85]}
    (home / "flu.csv").write_text(
        write_series(home / "flu.csv", places).read_text().replace("country", "district")
    )
    run_to_warehouse(home / "gammawatch-data", {"flu": home / "flu.csv"}, sources={"flu": {"ended": True}})
    return home


def test_sql_prints_a_table_csv_or_json_and_text_stays_text(home):
    query = "select name, -1 as n, null as nothing, 'nan'::double as x, date from latest where name like '=%'"
    table, as_csv, as_json = (
        gammawatch("sql", query, "--format", kind, cwd=home).stdout for kind in ("table", "csv", "json")
    )
    assert HOSTILE in table
    assert list(csv.reader(io.StringIO(as_csv)))[1][:3] == [f"'{HOSTILE}", "-1", ""]
    assert json.loads(as_json) == [
        {"name": HOSTILE, "n": -1, "nothing": None, "x": None, "date": str(day(84))}
    ]


@pytest.mark.parametrize(
    "query",
    [
        "delete from alerts",
        "copy regions to 'x.csv'",
        "explain analyze copy regions to 'x.csv'",
        "with x as (copy (select 1) to 'x.csv') select 1",
        "with x as materialized (/**/ COPY (from 'flu.csv') to 'x.csv') from 'flu.csv'",
        "explain analyze with x as (copy (select 1) to 'x.csv') select 1",
        "from 'flu.csv', query('from enable_logging(storage = ''file'', storage_path = ''x.csv'')')",
        "select 1; drop table hit",
        "",
    ],
)
def test_sql_only_reads(home, query):
    (home / "x.csv").write_text("mine")
    assert "read-only" in gammawatch("sql", query, cwd=home, expect=2).stderr
    assert (home / "x.csv").read_text() == "mine"


@pytest.mark.parametrize(
    "call",
    ["enable_logging(storage = 'file', storage_path = 'x.csv')", "enable_profiling(save_location = 'x.csv')"],
)
def test_duckdb_itself_denies_a_function_that_writes(home, call):
    (home / "x.csv").write_text("mine")
    assert "locked" in gammawatch("sql", f"from {call}; select 1", cwd=home, expect=1).stderr
    assert (home / "x.csv").read_text() == "mine"


def test_export_takes_no_query_that_writes(home):
    (home / "x.csv").write_text("mine")
    gammawatch("export", "with x as (copy (select 1) to 'x.csv') select 1", cwd=home, expect=2)
    assert (home / "x.csv").read_text() == "mine"


@pytest.mark.parametrize(
    "query",
    [
        "explain analyze select 1",
        "pivot model_status on status",
        "describe latest",
        "select 1 as copy, count(*) from 'flu.csv' join latest on district = name",
        "pivot 'flu.csv' on district",
        "from query('select 1')",
    ],
)
def test_sql_takes_every_kind_of_reading(home, query):
    assert gammawatch("sql", query, cwd=home).stdout


def test_an_error_is_a_few_lines_with_the_traceback_behind_a_flag(home):
    short = gammawatch("sql", "select nme from regions", cwd=home, expect=1).stderr
    assert "nme" in short
    assert "Traceback" not in short
    assert "Traceback" in gammawatch("sql", "select nme", "--traceback", cwd=home, expect=1).stderr


@pytest.mark.parametrize(
    "arguments", [["sql", "select 1"], ["status"], ["alerts"], ["show", "north"], ["export"]]
)
def test_commands_that_only_read_load_nothing_heavy(home, arguments):
    imports = command(
        sys.executable,
        "-X",
        "importtime",
        "-c",
        "from flows.commands.main import main; main()",
        *arguments,
        cwd=home,
    )
    loaded = {line.rpartition("|")[2].strip() for line in imports.stderr.splitlines()}
    assert "duckdb" in loaded
    assert not loaded & {"prefect", "pandas", "pyarrow", "scipy", "numpy"}


def test_status_and_alerts_print_tables_or_json(home):
    assert "Nothing needs attention" in gammawatch("status", cwd=home).stdout
    status = json.loads(gammawatch("status", "--json", cwd=home).stdout)
    assert (status["last_run"]["status"], status["feeds"][0]["state"]) == ("ok", "archive")
    assert "open (archive)" in gammawatch("alerts", cwd=home).stdout
    (alert,) = json.loads(
        gammawatch("alerts", "--open", "--region", "north", "--format", "json", cwd=home).stdout
    )
    assert (alert["kind"], alert["name"]) == ("growth", "North")
    assert gammawatch("alerts", "--region", "South", cwd=home).stdout == "No alerts.\n"


def test_with_nothing_published_a_reader_is_told_what_to_do(tmp_path):
    assert "gammawatch run" in gammawatch("status", cwd=tmp_path, expect=1).stdout
    assert "gammawatch run" in gammawatch("alerts", cwd=tmp_path, expect=1).stderr
    assert not list(tmp_path.iterdir())


def test_show_takes_a_name_and_suggests_on_a_typo(home):
    shown = gammawatch("show", "north", cwd=home).stdout
    assert all(
        part in shown for part in ("growing, ALERT", "days old", "Forecast of weekly cases", "propagation")
    )
    assert "Did you mean North" in gammawatch("show", "Nort", cwd=home, expect=2).stderr


def test_export_writes_the_hubverse_layout_a_table_or_a_query(home, tmp_path):
    rows = list(csv.DictReader(io.StringIO(gammawatch("export", cwd=home).stdout)))
    hubverse = "reference_date target horizon target_end_date location output_type output_type_id value"
    assert list(rows[0]) == hubverse.split()
    assert len(rows) == 3 * 4 * 23
    assert (
        gammawatch("export", "observations", "--out", tmp_path / "o.parquet", cwd=home).stderr.count("\n")
        == 1
    )
    assert duckdb.execute(f"select count(*) from '{tmp_path}/o.parquet'").fetchone() == (3 * 85,)
    gammawatch("export", "select max(date) d from signals", "--out", tmp_path / "q.csv", cwd=home)
    assert (tmp_path / "q.csv").read_text() == f"d\n{day(84)}\n"


def test_report_is_written_where_asked(home, tmp_path):
    gammawatch("report", "--out", tmp_path / "site", cwd=home)
    assert "<html" in (tmp_path / "site/index.html").read_text(encoding="utf-8")


def test_init_writes_a_file_that_loads_and_never_overwrites(tmp_path):
    gammawatch("init", cwd=tmp_path)
    assert "Nothing is published" in gammawatch("alerts", cwd=tmp_path, expect=1).stderr
    assert "exists already" in gammawatch("init", cwd=tmp_path, expect=1).stderr


def test_a_test_message_goes_to_each_route_and_a_failure_hides_the_address(tmp_path):
    with webhook("/hunter2") as hook:
        assert (
            gammawatch("notify", "--test", cwd=tmp_path, GAMMAWATCH_NOTIFY=hook.url).stdout
            == "default: sent\n"
        )
        assert hook.messages[0]["title"] == "gammawatch: test message"
        hook.answer(500)
        failed = gammawatch("notify", "--test", cwd=tmp_path, expect=1, GAMMAWATCH_NOTIFY=hook.url)
    assert "HTTP status 500" in failed.stdout
    assert "hunter2" not in failed.stdout + failed.stderr


def test_backtest_says_when_it_had_only_revised_data(home):
    printed = gammawatch("backtest", "--from", day(63), cwd=home).stdout
    assert "For 3 of them there was only today's revised data" in printed
    assert "ensemble" in printed


def test_backtest_forecasts_from_the_version_stored_on_that_day(tmp_path):
    write_version(tmp_path / "versions", str(day(70)), FLAT[:70])
    write_version(tmp_path / "versions", str(day(110)), FLAT[:110] * 3)
    replay(tmp_path / "gammawatch-data", "flu", tmp_path / "versions")
    printed = gammawatch(
        "backtest", "--from", day(70), "--until", day(70), "--out", "f.parquet", cwd=tmp_path
    ).stdout
    assert "Each used the version that was stored on that day" in printed
    median = f"select distinct value from '{tmp_path}/f.parquet' where model = 'baseline' and quantile = 0.5"
    assert duckdb.execute(median).fetchall() == [(7 * 200,)]


def test_backtest_of_known_counts_writes_the_scorers_layout(tmp_path):
    known = f"""select date '{day(70)}' forecast_date, 'BE' as location, date '{day(0)}' + range::int as date,
        200 as value from range(70)"""
    duckdb.execute(f"copy ({known}) to '{tmp_path}/known.parquet'")
    gammawatch("backtest", "--known", "known.parquet", "--out", "f.parquet", cwd=tmp_path)
    written = duckdb.sql(f"from '{tmp_path}/f.parquet' where model = 'ensemble'")
    assert written.columns == ["model", "forecast_date", "location", "horizon", "quantile", "value"]
    assert len(written.fetchall()) == 4 * 23
