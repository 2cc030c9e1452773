"""What `check` says of a feed, and whether the settings that it proposes pin the reading."""

import json
import tomllib
from datetime import date
from pathlib import Path

import pytest

from flows.settings import with_feeds
from tasks.ingest.checking import check_feeds
from tasks.options.settings import Settings
from tasks.runs.progress import Progress
from tests.support.http import serving
from tests.support.pipeline import FLAT, query, run_to_observations, write_series
from tests.support.processes import gammawatch
from tests.support.real import parse
from tests.support.shared import shared
from tests.support.tables import regions, workbook

pytestmark = pytest.mark.slow

SAMPLES = Path(__file__).parent / "feeds" / "samples"


def checks(tmp_path, feeds, **options):
    given = [f"{name}={location}" for name, location in feeds.items()]
    settings = Settings(data_dir=tmp_path / "data", sources=dict.fromkeys(feeds, options))
    return list(check_feeds(*with_feeds(settings, given), Progress()))


def check(tmp_path, content, **options):
    (path := tmp_path / "flu.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    return checks(tmp_path, {"flu": path}, **options)[0]


AGES = """Week ending,District,age,Admissions,remark
2024-02-24,North,all,1,
2024-03-02,North,all,12,
2024-03-02,North,old,9,
2024-03-09,North,all,30,late
2024-03-09,North,all,30,late
2024-03-02,South,all,4,
2024-03-09,South,all,,
"""


def test_it_accounts_for_every_row_and_column(tmp_path):
    checked = check(tmp_path, AGES, where={"age": "all"}, from_date="2024-03-01")
    assert checked.columns == {"date": "Week ending", "place": "District", "new_cases": "Admissions"}
    assert (checked.unit, checked.disease, checked.unused_columns) == ("admissions", "influenza", ["remark"])
    assert checked.calendar.startswith("weeks that end on Saturday")
    assert (checked.rows, checked.rows_used) == (7, 3)
    assert checked.left_out == {
        "where keeps only 'all' under 'age'": 1,
        "they are earlier than from_date": 1,
        "they have no count": 1,
        "they repeat a place and day": 1,
    }
    assert [(each.name, each.last_date, each.newest, each.week_before) for each in checked.places] == [
        ("North", date(2024, 3, 9), 30, 12),
        ("South", date(2024, 3, 2), 4, None),
    ]
    assert not (tmp_path / "data").exists()


def with_column(content, title, cell):
    header, *rows = content.splitlines()
    return "\n".join([f"{header},{title}", *(f"{row},{cell}" for row in rows), ""])


CASES = "date,cases\n2024-03-01,5\n2024-03-02,2\n2024-03-03,3\n"
# A file, and a later one that begins with the same counts but is refused or read otherwise unless pinned.
CHANGES = {
    "a rival count": (CASES, with_column(CASES, "new_cases", 99)),
    "a rival date": (
        CASES.replace("date", "day"),
        "day,date,cases\n2024-03-01,2020-01-01,5\n2024-03-02,2020-01-02,2\n2024-03-03,2020-01-03,3\n",
    ),
    "counts that only rise": (
        CASES,
        "date,cases\n2024-03-01,5\n" + "".join(f"2024-03-{n:02},{n * 5}\n" for n in range(2, 20)),
    ),
    "a count beside the rate": ("date,rate\n2024-03-01,1.5\n", "date,rate,cases\n2024-03-01,1.5,7\n"),
    "the order of dates": ("date,new_cases\n12/03/2024,5\n13/03/2024,2\n", "date,new_cases\n12/03/2024,5\n"),
    "the decimal mark": (
        'date,new_cases\n2024-03-01,"12,000"\n2024-03-02,"1,234,567"\n',
        'date,new_cases\n2024-03-01,"12,000"\n',
    ),
    "the week numbers": ("week,new_cases\n2025-52,5\n2025-53,2\n", "week,new_cases\n2025-52,5\n"),
    "the kind of places": (
        "date,region,new_cases\n2024-03-01,Chad,5\n2024-03-01,Zone,5\n",
        "date,region,new_cases\n2024-03-01,Chad,5\n",
    ),
    "a finer place": (
        "date,state,new_cases\n2024-03-01,North,5\n",
        "date,state,city,new_cases\n2024-03-01,North,Ash,5\n",
    ),
    "columns of places": (
        "date,Chile,Peru\n2024-03-01,5,9\n2024-03-02,2,3\n",
        "date,Chile\n2024-03-01,5\n2024-03-02,8\n",
    ),
    "columns of dates": ("district,2024-W01,2024-W02,2024-W03\nAsh,5,2,3\n", "district,2024-W01\nAsh,5\n"),
    "a season's first week": (
        "season,week,new_cases\n2023/24,30,5\n2023/24,52,5\n2023/24,1,2\n",
        "season,week,new_cases\n2023/24,30,5\n",
    ),
    "the sheet": (
        workbook(notes=[["read me"]], data=[["date", "new_cases"], ["2024-03-01", 5]]),
        workbook(
            old=[["date", "new_cases"], ["2024-03-01", 9]], data=[["date", "new_cases"], ["2024-03-01", 5]]
        ),
    ),
    "the encoding": (
        "date,district,new_cases\n2024-03-01,Łódź,5\n2024-03-01,Śląsk,5\n2024-03-01,Kőszeg,5\n".encode(
            "cp1250"
        ),
        "date,district,new_cases\n2024-03-01,Kőszeg,5\n".encode("cp1250"),
    ),
    "versions": (
        "date,as_of,new_cases\n2024-03-01,2024-03-02,3\n2024-03-01,2024-03-03,5\n",
        "date,as_of,value,new_cases,issue\n2024-03-01,2024-03-02,1,3,2024-03-09\n2024-03-01,2024-03-03,1,5,2024-03-08\n",
    ),
}


@pytest.mark.parametrize("change", CHANGES)
def test_the_proposed_settings_hold_the_reading_when_the_file_changes(tmp_path, change):
    def rows(**options):
        parsed = parse("flu", tmp_path / "flu.csv", **options)
        return [
            row | {"name": regions(parsed)[row["region"]].name} for row in parsed.observations.to_pylist()
        ]

    def first_row(**options):
        checked = check(tmp_path, later, **options)
        return checked.refusal or rows(**options)[0]

    content, later = CHANGES[change]
    pinned = check(tmp_path, content).settings
    before = rows()
    assert rows(**pinned) == before
    assert first_row(**pinned) == before[0]
    assert first_row() != before[0]


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("INFLUENZA_oblig.csv.gz", {"where": dict.fromkeys(["agegroup", "sex", "type"], "all")}),
        ("flusight-target-hospital-admissions.csv.gz", {}),
    ],
)
def test_the_proposed_settings_read_a_real_file_alike_and_are_complete(tmp_path, name, options):
    feeds = {"flu": shared(f"feeds/other/{name}")}
    (first,) = checks(tmp_path, feeds, **options)
    (again,) = checks(tmp_path, feeds, **first.settings)
    assert first.places
    assert (again.places, again.left_out, again.settings) == (first.places, first.left_out, first.settings)


def test_it_says_what_a_run_would_set_aside_and_leaves_the_folder_alone(tmp_path):
    def stored():
        return {path: path.read_bytes() for path in (tmp_path / "data").rglob("*") if path.is_file()}

    path = write_series(tmp_path / "flu.csv", {"Belgium": FLAT[:10]})
    run_to_observations(tmp_path / "data", {"flu": path})
    before, (checked,) = stored(), checks(tmp_path, {"flu": path})
    assert [(checked.rows_used, checked.last_date)] == query(
        tmp_path / "data", "select count(*), max(date) from observations"
    )
    (checked,) = checks(tmp_path, {"flu": write_series(path, {"Belgium": FLAT[:3]})})
    assert (checked.rows_used, "lacks 7 of the 10 days" in checked.refusal) == (3, True)
    assert stored() == before


def test_it_tries_an_address_once_for_all_its_feeds_and_shows_no_secret(tmp_path):
    with serving() as server:
        url = server.reply("/cases.csv", CASES.encode()) + "?token=hush"
        one, other, gone = found = checks(tmp_path, {"a": url, "b": url, "c": server.url("/gone?token=hush")})
    assert (one.rows_used, other.rows_used, len(server.requests)) == (3, 3, 2)
    assert "404" in gone.refusal
    assert "hush" not in repr(found)


def test_the_command_prints_settings_that_can_be_pasted_and_starts_without_prefect(tmp_path):
    feed = f"ili={SAMPLES / 'leading-dot.csv'}"
    done = gammawatch("check", "--feed", feed, cwd=tmp_path, PYTHONPROFILEIMPORTTIME="1")
    assert "80 of 80 used" in done.stdout
    block = done.stdout[done.stdout.index("[sources.ili]") :].partition("\n\n")[0]
    assert Settings(**tomllib.loads(block)).reading("ili").rate_column == "percent_visits"
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "pyarrow" in loaded
    assert not loaded & {"prefect", "pandas.core", "scipy"}
    assert not list(tmp_path.iterdir())


def test_without_a_feed_it_checks_all_that_are_configured_and_fails_on_a_refusal(tmp_path):
    (tmp_path / "good.csv").write_text(CASES)
    (tmp_path / "gammawatch.toml").write_text(
        'feeds = ["gone", "good"]\nsources.gone.address = "gone.csv"\nsources.good.address = "good.csv"\n'
    )
    gone, good = json.loads(gammawatch("check", "--json", cwd=tmp_path, expect=1).stdout)
    assert "no such file" in gone["refusal"]
    assert (good["refusal"], good["last_date"], good["places"][0]["newest"]) == (None, "2024-03-03", 3)
