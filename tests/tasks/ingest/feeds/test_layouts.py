import gzip

import pycountry
import pytest

from tasks.ingest.feeds import feed_named
from tasks.ingest.publishers import PUBLISHERS
from tests.support.real import parse
from tests.support.tables import column, regions, zipped
from warehouse.errors import InputError

WHO_HEADER = "Date_reported,Country_code,Country,New_cases,Cumulative_cases\n"
JHU = "Province/State,Country/Region,3/1/20,3/2/20\nOntario,Canada,1,30\nQuebec,Canada,2,\n,Atlantis,0,500\n"
CONFIRMED, DEATHS = (f"time_series_covid19_{measure}_global.csv" for measure in ("confirmed", "deaths"))


def test_ecdc_weekly_case_distribution_stands_on_the_weeks_sunday(read):
    parsed = read(
        "dateRep,year_week,cases_weekly,deaths_weekly,countriesAndTerritories,geoId,countryterritoryCode,popData2019\n"
        "11/01/2021,2021-01,70,7,Namibia,NA,NAM,2500000\n04/01/2021,2020-53,30,3,Namibia,NA,NAM,2500000\n",
        "ecdc",
    )
    assert column(parsed, "date", "NAM") == ["2021-01-03", "2021-01-10"]
    assert column(parsed, "total_cases") == [30, 100]


def test_world_keeps_the_total_of_a_country_that_stopped_and_counts_no_aggregate(read):
    codes = [country.alpha_2 for country in pycountry.countries][:120]
    rows = [f"2023-05-01,{code},,10,10" for code in codes] + [
        f"2023-05-02,{code},,1,11" for code in codes[1:]
    ]
    parsed = read(
        WHO_HEADER + "\n".join([*rows, "2023-05-02,,Europe,9,99", "2023-05-02,,Atlantis,5,5"]), "who"
    )
    assert parsed.layout == "WHO daily"
    assert column(parsed, "total_cases", "WORLD") == [1200, 1324]
    assert column(parsed, "new_cases", "WORLD") == [1200, 124]


def test_owid_rows_with_no_count_are_dropped_and_published_columns_left_alone(read):
    parsed = read(
        "country,date,total_cases,new_cases\nPeru,2024-01-07,9,9\nPeru,2024-01-14,7,\nPeru,2030-01-01,,\n"
        "World excl. China,2024-01-07,9,9\n",
        "owid",
    )
    assert column(parsed, "new_cases", "PER") == [9, None]
    assert regions(parsed)["WORLD-EXCL-CHINA"].level == "aggregate"
    assert "WORLD" not in regions(parsed)


@pytest.mark.parametrize(
    ("feed", "content", "missing"),
    [
        ("owid", "country,new_cases\nPeru,1\n", "'date'"),
        ("owid", JHU, "'new_cases' or 'total_cases'"),
        ("ecdc", "dateRep,cases\n13/03/2020,1\n", "'countriesAndTerritories'"),
        ("who", "Country,New_cases\nPeru,1\n", "'Date_reported'"),
        ("jhu", WHO_HEADER, "'Country/Region'"),
        ("jhu-us", JHU, "'Admin2'"),
    ],
)
def test_a_missing_column_is_named(read, feed, content, missing):
    with pytest.raises(InputError, match=f"table has no column {missing}"):
        read(content, feed)


def test_jhu_keeps_and_reports_an_unknown_place(read):
    parsed = read(JHU, "jhu")
    assert column(parsed, "total_cases", "CAN") == [3, 32]
    assert not regions(parsed)["X-ATLANTIS"].recognised
    assert "'Atlantis'" in parsed.notes[-1]


def test_jhu_from_a_zip_a_gzip_and_the_publishers_folders(read, tmp_path):
    series = tmp_path / "clone/csse_covid_19_data/csse_covid_19_time_series"
    series.mkdir(parents=True)
    (series / f"{CONFIRMED}.gz").write_bytes(gzip.compress(JHU.encode()))
    (series / DEATHS).write_text(JHU)
    archived = read(zipped({f"jhu/{CONFIRMED}": JHU, f"jhu/{DEATHS}": JHU, "jhu/README.md": "x"}), "jhu")
    assert column(archived, "total_deaths", "CAN") == [3, 32]
    assert parse("jhu", tmp_path / "clone") == archived


@pytest.mark.parametrize(
    ("members", "cause"),
    [
        ({CONFIRMED: JHU[:-2]}, "line 4, column '3/2/20'.*cut short"),
        ({CONFIRMED: JHU.partition(",Atl")[0], DEATHS: JHU}, "cut short: it ends before 'Atlantis'"),
        ({CONFIRMED: JHU + "Quebec,Canada,2,5\n"}, "line 3 and line 5: two different rows"),
        ({CONFIRMED: JHU.replace("3/2/20", "3/1/20")}, "heads two columns"),
        ({CONFIRMED: JHU.replace("3/2/20", "3/22/2202")}, "max_gap_days"),
        ({DEATHS: JHU}, f"no {CONFIRMED}"),
    ],
)
def test_broken_jhu_files_are_refused(read, members, cause):
    with pytest.raises(InputError, match=cause):
        read(zipped({name: text.replace(",0,", ",400,") for name, text in members.items()}), "jhu")


def test_parts_at_addresses():
    base = PUBLISHERS["jhu"].address
    parts = feed_named("jhu").parts(base)
    assert [part.required for part in parts] == [True, False, False, False]
    assert parts[0].address == f"{base}csse_covid_19_time_series/{CONFIRMED}"
    assert parts[-1].address == f"{base}UID_ISO_FIPS_LookUp_Table.csv"
    assert (
        feed_named("jhu").parts("http://localhost/m?key=1")[0].address
        == f"http://localhost/m/{CONFIRMED}?key=1"
    )
    assert feed_named("jhu").parts("http://localhost/jhu.zip")[0].name == "jhu.zip"
    assert feed_named("ecdc").parts(PUBLISHERS["ecdc"].address)[0].name == "casedistribution.csv"
    assert feed_named("flu").parts("http://me:secret@localhost/a%2Fb.csv?key=1")[0].name == "a_b.csv"


def test_a_folder_for_a_feed_of_one_file_must_hold_one_table(tmp_path):
    (tmp_path / "a.csv").touch()
    assert feed_named("owid").parts(str(tmp_path))[0].name == "a.csv"
    (tmp_path / "b.xlsx").touch()
    with pytest.raises(InputError, match=r"a\.csv, b\.xlsx"):
        feed_named("owid").parts(str(tmp_path))
