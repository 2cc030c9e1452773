"""Rates, single cases, wide tables, absent rows, months, and hubs' files."""

import io

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tests.support.following import pasted
from tests.support.tables import column, regions, workbook
from warehouse.errors import InputError


def advised(read, content, **settings):
    with pytest.raises(InputError) as raised:
        read(content, **settings)
    return pasted(str(raised.value))


def dated(header, *rows):
    return "\n".join([f"date,{header}", *(f"2024-03-{day:02},{row}" for day, row in enumerate(rows, 1)), ""])


@pytest.mark.parametrize(
    ("header", "settings"),
    [
        ("rate", {}),
        ("Incidence", {}),
        ("cases per 100,000".replace(",", " "), {}),
        ("cases %", {}),
        ("ILI", {"rate_column": "ILI"}),
        ("ILI", {"new_cases_column": "ILI", "unit": "rate"}),
        ("value", {"unit": "rate"}),
    ],
)
def test_a_rate_is_stored_as_one_with_no_counts(read, header, settings):
    parsed = read(dated(header, 0.125, 3, 2.5), **settings)
    assert (parsed.unit, column(parsed, "rate")) == ("rate", [0.125, 3, 2.5])
    assert column(parsed, "new_cases") == column(parsed, "total_cases") == [None] * 3


def test_a_typed_rate_keeps_all_its_digits(read):
    rates = [1.234, 5.21058483982832, 1e-8]
    days = [f"2024-03-0{day}" for day in (1, 2, 3)]
    assert column(read(workbook(A=[("date", "rate"), *zip(days, rates, strict=True)])), "rate") == rates
    pq.write_table(
        pa.table({"date": days, "rate": pa.array([2.1, None, 3], pa.float32())}), file := io.BytesIO()
    )
    assert column(read(file.getvalue()), "rate") == [2.1, 3]


def test_a_count_goes_before_a_rate(read):
    assert column(read(dated("rate,new_cases", "1.5,30")), "new_cases") == [30]
    assert column(read(dated("incidence,value", "1.5,30")), "new_cases") == [30]
    assert advised(read, dated("rate,visits,ILI", "1.5,2000,30")) == {"new_cases_column": "ILI"}
    assert read(dated("a,b", "1.5,30"), rate_column="a", new_cases_column="b").unit == "cases"
    assert column(read(dated("rate,new_cases", "1.5,30"), unit="rate"), "rate") == [1.5]


def test_a_denominator_is_not_offered_as_the_count(read):
    assert advised(read, dated("positivity,tests", "1.5,2000")) == {"rate_column": "positivity"}
    assert column(read(dated("ILI", 1.5)), "rate") == [1.5]
    assert advised(read, dated("Chile,Peru", "0.5,9")) == {"unit": "rate"}


def test_a_rate_is_never_rounded_into_a_count(read):
    content = dated("weekly_rate", 1.5, 2.25)
    assert advised(read, content, new_cases_column="weekly_rate", round_counts=True) == {
        "rate_column": "weekly_rate"
    }
    assert advised(read, dated("value", 1.5)) == {"rate_column": "value"}
    assert column(read(dated("new_cases", 1.6), round_counts=True), "new_cases") == [2]


def test_the_unit_is_set_or_told_from_the_header(read):
    assert read(dated("new_cases", 1), unit="detections").unit == "detections"
    assert read(dated("New admissions", 1)).unit == "admissions"
    assert "read as cases" in read(dated("value", 1)).notes[0]


PATIENTS = "id,onset date,district,age,deceased\n" + "".join(
    f"P{n},{day},{place},{30 + n},no\n"
    for n, (day, place) in enumerate(
        [*[("2024-03-01", "North")] * 3, ("2024-03-03", "North"), ("2024-03-02", ""), ("", "North")]
    )
)


def test_single_cases_are_tallied_and_days_without_any_are_zero(read):
    parsed = read(PATIENTS, **advised(read, PATIENTS))
    assert column(parsed, "new_cases", "FLU-NORTH") == [3, 0, 1]
    assert column(parsed, "new_cases", "FLU-UNKNOWN") == [0, 1, 0]
    assert "1 cases have no date under 'onset date', and are left out: line 7." in parsed.notes[0]
    assert "raw copy" in parsed.notes[1]
    assert "P0" not in repr(parsed)


@pytest.mark.parametrize("patient", ["P{}", "unnamed"])
def test_rows_of_one_case_each_are_not_taken_for_copies(read, patient):
    rows = "".join(f"2024-01-{15 + n // 5},North,{patient.format(n)},1\n" for n in range(20))
    content = f"date,district,patient,new_cases\n{rows}"
    assert column(read(content, **advised(read, content)), "new_cases") == [5] * 4


def test_a_serial_number_is_not_offered_as_the_count(read):
    assert advised(read, dated("case", *range(1, 9))) == {"rows_are": "cases"}


def test_zeros_run_on_while_the_list_has_other_diseases(read):
    content = dated("disease", "measles", "mumps", "mumps")
    assert column(read(content, rows_are="cases", where={"disease": "measles"}), "new_cases") == [1, 0, 0]


def test_an_absent_row_can_be_a_zero_but_an_empty_count_stays_unknown(read):
    content = dated("district,new_cases", "A,4", "B,1", "A,", "A,2")
    parsed = read(content, absent_rows="zero")
    assert column(parsed, "date", "FLU-A") == ["2024-03-01", "2024-03-02", "2024-03-04"]
    assert column(parsed, "new_cases") == [4, 0, 2, 0, 1, 0, 0]
    totals = read(dated("district,total_cases", "A,4", "B,1", "A,6"), absent_rows="zero")
    assert column(totals, "total_cases") == [4, 4, 6, 0, 1, 1]


def test_absent_weeks_keep_each_places_weekday(read):
    content = "date,district,new_cases\n2024-03-02,A,1\n2024-03-16,A,2\n2024-03-03,B,3\n2024-03-17,B,4\n"
    assert column(read(content, absent_rows="zero"), "new_cases") == [1, 0, 2, 3, 0, 4]


def test_gaps_among_small_counts_get_a_note(read):
    content = "date,new_cases\n" + "".join(f"2024-03-{day:02},1\n" for day in (1, 2, 5, 9, 10, 14))
    assert pasted(read(content).notes[0]) == {"absent_rows": "zero"}


def test_a_column_for_each_place(read):
    content = dated("Habo,Håbo,Total,remark", "5,40,45,", "2,,2,late", "4,30,34,", "1,20,21,")
    parsed = read(content, **advised(read, content))
    assert column(parsed, "new_cases", "FLU-HÅBO") == [40, 30, 20]
    assert {code: place.level for code, place in regions(parsed).items()} == {
        "FLU-TOTAL": "aggregate",
        "FLU-HABO": "other",
        "FLU-HÅBO": "other",
    }
    with pytest.raises(InputError, match=r"line 4 under 'Håbo'.*'3O' is not a number"):
        read(content.replace(",30,", ",3O,"), columns_are="places")


def test_columns_of_countries_or_of_dates_need_no_setting(read):
    assert column(read(dated("Chile,Peru", "5,9", "2,3")), "new_cases", "PER") == [9, 3]
    assert column(read(dated("Chile,Peru", "0.5,9", "2,3"), unit="rate"), "rate", "CHL") == [0.5, 2]
    parsed = read("district,population,2024-W01,2024-W02,2024-W03\nNorth,900,5,2,7\nSouth,800,1,0,3\n")
    assert (column(parsed, "new_cases", "FLU-NORTH"), parsed.regions[0].population) == ([5, 2, 7], 900)


WEEKS = "".join(f"A,2024-01-{day:02},7\n" for day in (6, 13, 20, 27))


@pytest.mark.parametrize(
    "content",
    [
        "place,date,new_cases\n" + WEEKS + "B,2024-01-31,30\nB,2024-02-29,30\nB,2024-03-31,30\n",
        "place,date,new_cases\n" + WEEKS + "B,2023-01-01,365\nB,2024-01-01,365\n",
        "place,date,new_cases\n"
        + WEEKS
        + "".join(f"B,2024-{day},30\n" for day in ("01-06", "02-03", "03-02", "04-06")),
        "place,date,new_cases,period\n" + WEEKS.replace("\n", ",week\n") + "B,2024-01,30,Monthly\n",
        "place,end date,new_cases,start date\nB,2024-01-27,30,2023-12-31\n"
        + "".join(f"A,2024-01-{day + 6:02},7,2024-01-{day:02}\n" for day in (1, 8, 15, 22)),
    ],
)
def test_months_and_years_are_set_aside_by_name(read, content):
    parsed = read(content)
    assert (column(parsed, "new_cases"), list(regions(parsed))) == ([7] * 4, ["FLU-A"])
    assert any("Nothing is left of 'B'" in note for note in parsed.notes)


def test_months_before_a_places_weeks_are_set_aside(read):
    months = "".join(f"A,2023-{month}-01,30\n" for month in (10, 11, 12))
    assert column(read("place,date,new_cases\n" + months + WEEKS), "new_cases") == [7] * 4


@pytest.mark.parametrize("rows", ["2024-W01,5\n2024-W02,6\n2024-03,40\n", "2023,5\n2024,6\n"])
def test_months_that_cannot_be_set_aside_are_refused(read, rows):
    with pytest.raises(InputError, match=r"Give days or weeks|is not a date"):
        read("date,new_cases\n" + rows)


def test_a_table_or_a_list_of_cases_by_month_stands_on_last_days(read):
    assert column(read("year,month,cases\n2024,1,5\n2024,2,3\n"), "date") == ["2024-01-31", "2024-02-29"]
    listed = "date,sex\n" + "".join(f"2024-0{month}-01,f\n" for month in (1, 1, 2, 3, 4, 6))
    parsed = read(listed, rows_are="cases")
    assert (column(parsed, "new_cases"), column(parsed, "date")[-2]) == ([2, 1, 1, 1, 0, 1], "2024-05-31")


def test_from_date_leaves_out_earlier_rows(read):
    content = "date,new_cases\n1924-01-01,9\n2024-01-01,1\n2024-01-02,2\n"
    assert column(read(content, from_date="2024-01-01"), "new_cases") == [1, 2]


@pytest.mark.parametrize(
    ("header", "rows", "codes"),
    [
        ("location", ["06", "72", "US"], "PRI US-CA USA"),
        ("location,location_name", ["6,California", "13,Georgia"], "US-CA US-GA"),
        ("location", ["06", "us", "Tribal areas"], "FLU-TRIBAL-AREAS US-CA USA"),
        ("location", ["1", "2", "3", "US"], "FLU-1 FLU-2 FLU-3 FLU-US"),
        ("location", ["36047", "US"], "US-36047 USA"),
        ("location,location_name", ["DE,Germany", "GE,Georgia"], "DEU GEO"),
        ("location,location_name", ["01,Ain", "02,Aisne"], "FLU-01 FLU-02"),
    ],
)
def test_a_hubs_target_file(read, header, rows, codes):
    content = f"target_end_date,{header},observation,weekly_rate\n" + "".join(
        f"2024-03-02,{row},5,0.1\n" for row in rows
    )
    parsed = read(content)
    assert (list(regions(parsed)), set(column(parsed, "new_cases"))) == (codes.split(), {5})


def test_a_week_53_that_only_mmwr_has_settles_the_calendar(read):
    assert column(read("year,week,new_cases\n2014,53,1\n2015,1,2\n"), "date") == ["2015-01-03", "2015-01-10"]
