import pytest

from tests.support.tables import column, regions
from warehouse.errors import InputError


def daily(header, *columns):
    rows = [
        f"2024-03-{day:02},{','.join(map(str, cells))}"
        for day, cells in enumerate(zip(*columns, strict=True), 1)
    ]
    return "\n".join([f"date,{header}", *rows, ""])


def places(header, *names):
    return f"date,{header},new_cases\n" + "".join(f"2024-03-01,{name},1\n" for name in names)


def test_totals_are_derived_from_new_counts_and_empty_stays_unknown(read):
    parsed = read(daily("Cases,Deaths", [5, "", 3, 8], [1, 0, "", 0]))
    assert column(parsed, "total_cases") == [5, None, 8, 16]
    assert column(parsed, "new_deaths") == [1, 0, None, 0]
    assert [(region.region, region.name) for region in parsed.regions] == [("FLU-ALL", "flu")]


def test_new_counts_are_derived_from_totals_but_not_from_an_earlier_history(read):
    assert column(read(daily("Cumulative cases", [2, 8, 7, 20])), "new_cases") == [2, 6, -1, 13]
    assert column(read(daily("Cumulative cases", [9000, 9010, 9030])), "new_cases") == [None, 10, 20]


def test_a_bare_header_over_rising_counts_needs_a_setting(read):
    revised = daily("cases", [1, 3, 6, 10, 9, 15, 21, 30, 44])
    with pytest.raises(InputError, match=r"column 'cases' rises at 7 of its 8 changes.*counts_are"):
        read(revised)
    assert column(read(revised, counts_are="total"), "total_cases")[-1] == 44
    assert column(read(revised, counts_are="new"), "total_cases")[-1] == 139


def test_bare_deaths_beside_total_cases_are_totals_unless_they_keep_falling(read):
    assert column(read(daily("total_cases,deaths", [5, 9, 20], [1, 1, 3])), "total_deaths") == [1, 1, 3]
    assert column(read(daily("total_cases,deaths", [5, 9, 20], [2, 0, 3])), "total_deaths") == [2, 2, 5]


def test_a_total_that_keeps_falling_is_refused(read):
    content = daily("total_cases", [9, 3] * 5)
    with pytest.raises(InputError, match="new_cases_column"):
        read(content)
    assert column(read(content, new_cases_column="total_cases"), "total_cases")[-1] == 60


def test_a_bare_total_beside_cases_is_not_read(read):
    assert column(read(daily("cases,total", [5, 2, 4], [100, 200, 300])), "total_cases") == [5, 7, 11]


def test_settings_map_other_headers_and_give_populations(read):
    content = "when,ward,ILI\n2024-03-01,North,4\n2024-03-01,South,6\n"
    mapped = {"date_column": "When", "place_column": "ward", "new_cases_column": "ili"}
    parsed = read(content, **mapped, populations={"north": 500, "FLU-SOUTH": 700, "West": 1})
    assert [region.population for region in parsed.regions] == [500, 700]
    assert "'West'" in parsed.notes[0]
    with pytest.raises(InputError, match=r"differ in 'ward'.*place_column"):
        read(content)
    with pytest.raises(InputError, match="no column 'site', which place_column names"):
        read(content, **mapped | {"place_column": "site"})


def test_one_place_can_be_named_and_given_a_population(read):
    (region,) = read(daily("new_cases", [1]), place_name="Belgium", population=99).regions
    assert (region.region, region.population) == ("BEL", 99)


@pytest.mark.parametrize(
    ("header", "first", "second", "settings", "last_day"),
    [
        ("week", "2024-01", "2024-02", {}, "2024-01-14"),
        ("date", "2024-W01", "2024-W02", {}, "2024-01-14"),
        ("year,week", "2024,1", "2024,2", {}, "2024-01-14"),
        ("MMWR year,MMWR week", "2024,1", "2024,2", {}, "2024-01-13"),
        ("week ending", "2024-01-07", "2024-01-14", {}, "2024-01-14"),
        ("week starting", "2024-01-01", "2024-01-08", {}, "2024-01-14"),
        ("date", "2024-01-01", "2024-01-08", {"week_dates": "first"}, "2024-01-14"),
    ],
)
def test_a_week_is_one_row_on_its_last_day(read, header, first, second, settings, last_day):
    parsed = read(f"{header},new_cases\n{first},70\n{second},35\n", **settings)
    assert (column(parsed, "date")[-1], column(parsed, "new_cases")) == (last_day, [70, 35])
    assert parsed.layout == "own weekly series"


@pytest.mark.parametrize(
    ("days", "cause"),
    [
        (["2020-03-01", "2202-03-02", "2020-03-03"], "line 3, .*'2202-03-02' lies .*max_gap_days"),
        (["2020-03-01", "2002-03-02", "2020-03-03"], "line 3, .*'2002-03-02' lies"),
        (["2020-01-01", "2020-04-01", "2020-07-01", "2020-10-01"], "Give days, weeks or months"),
        (["2020-Q1", "2020-Q2"], "is not a date"),
        (["2020BiW1", "2020BiW2"], "is not a date"),
        (["2020-03-01", ""], "line 3, .*is not a date"),
    ],
)
def test_dates_that_make_no_series_of_days_weeks_or_months_are_refused(read, days, cause):
    with pytest.raises(InputError, match=cause):
        read("date,new_cases\n" + "".join(f"{day},1\n" for day in days))


def test_a_date_a_year_after_the_rest_is_reported(read):
    (note,) = read(daily("new_cases", [1, 2, 3]).replace("2024-03-02", "2025-03-02")).notes
    assert "line 3" in note
    assert "mistyped" in note


def test_the_span_of_dates_is_limited(read):
    with pytest.raises(InputError, match="max_span_days"):
        read(daily("new_cases", [1] * 5), max_span_days=3)


def test_two_values_for_one_day(read):
    content = "date,new_cases\n2024-03-01,4\n2024-03-02,1\n2024-03-01,6\n"
    with pytest.raises(InputError, match=r"line 2 and line 4: .* 4 and 6. Set repeated_days"):
        read(content)
    for rule, count in {"sum": 10, "first": 4, "last": 6}.items():
        assert column(read(content, repeated_days=rule), "new_cases") == [count, 1]


def test_a_last_total_that_lost_digits_is_a_cut_file(read):
    with pytest.raises(InputError, match="cut short"):
        read(daily("total_cases", [1200, 1250])[:-2])


@pytest.mark.parametrize(
    ("content", "settings", "codes"),
    [
        (places("country", "Georgia", "UK", "NA", "Atlantis"), {}, "FLU-ATLANTIS GBR GEO NAM"),
        (places("location", "Georgia", "France"), {}, "FRA GEO"),
        (places("region", "BEL", "FRA"), {}, "BEL FRA"),
        (places("location", "Georgia"), {}, "FLU-GEORGIA"),
        (places("location", "Georgia"), {"places_are": "countries"}, "GEO"),
        (places("region", "Georgia", "Ohio", "Texas"), {}, "FLU-GEORGIA FLU-OHIO FLU-TEXAS"),
        (places("region", "PA", "CA"), {}, "FLU-CA FLU-PA"),
        (places("region", "Est", "Sur"), {}, "FLU-EST FLU-SUR"),
        (places("state", "Georgia", "PA", "Guam"), {"within_country": "US"}, "GUM US-GA US-PA"),
        (places("region", "US-NY", "DE-BY"), {}, "DE-BY US-NY"),
        (places("country,province", "Belgium,Luxembourg", "Luxembourg,"), {}, "BE-WLX LUX"),
        (places("country,region", "Belgium,Europe", "France,Europe"), {}, "BEL FRA"),
        (places("state,county", "Ohio,Lake", "Utah,Lake"), {}, "FLU-OHIO-LAKE FLU-UTAH-LAKE"),
    ],
)
def test_places_become_countries_only_when_they_plainly_are(read, content, settings, codes):
    assert list(regions(read(content, **settings))) == codes.split()


def test_a_local_place_with_a_countrys_name_is_reported(read):
    assert "places_are" in read(places("location", "Georgia")).notes[0]


def test_counts_with_no_place_are_refused(read):
    with pytest.raises(InputError, match=r"line 3, column 'district'.*no place"):
        read(places("district", "North", ""))
