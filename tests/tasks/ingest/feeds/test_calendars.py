"""Weeks as people write them: beside a year or a season, as ranges, as rolling sums, and at New Year."""

from datetime import date, timedelta
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tasks.ingest import replay as raw_copies
from tasks.ingest.ingestion import Ingestion
from tasks.ingest.reading.spellings import readings
from tasks.ingest.redating import redated
from tasks.options.settings import Settings
from tasks.runs.progress import Progress
from tests.support.following import pasted
from tests.support.pipeline import query, replay, run_to_observations
from tests.support.tables import column
from warehouse.errors import InputError
from warehouse.folder import DataFolder
from warehouse.history import History

pytestmark = pytest.mark.slow

SAMPLES = Path(__file__).parent / "samples"


def sample(name):
    return (SAMPLES / f"{name}.csv").read_text()


def lines(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows), ""])


def refusal(read, content, **options):
    with pytest.raises(InputError) as raised:
        read(content, **options)
    return str(raised.value)


def sundays(first, count):
    return [first + timedelta(weeks=n) for n in range(count)]


def test_a_year_under_any_header_can_be_named(read):
    expected = list(map(str, sundays(date(2026, 3, 15), 40)))
    assert column(read(sample("year-header")), "date") == expected
    unusual = sample("year-header").replace("anno", "yr")
    assert column(read(unusual), "date") == expected
    assert column(read(unusual, year_column="yr"), "date") == expected
    assert (
        column(read(unusual.replace("settimana", "n"), year_column="yr", date_column="n"), "date") == expected
    )


def test_years_may_be_formatted_as_numbers_and_stand_under_a_row_of_units(read):
    content = 'year,week,new_cases\n(yyyy),(ww),\n"2,026",11,1.500E+03\n2 026,12,7\n'
    parsed = read(content)
    assert (column(parsed, "date"), column(parsed, "new_cases")) == (["2026-03-15", "2026-03-22"], [1500, 7])


def test_months_beside_a_named_year_are_not_taken_for_weeks(read):
    content = lines("yr,mese,new_cases", [(2024, month, 5) for month in range(1, 13)])
    assert column(read(content, year_column="yr", date_column="mese"), "date")[1] == "2024-02-29"
    content = content.replace("mese", "n")
    assert "may be a month or a week" in refusal(read, content, year_column="yr", date_column="n")
    assert column(read(content, date_column="n", week_numbers="iso"), "date")[1] == "2024-01-14"


def by_season(days, first_week, spelling="{}/{}"):
    weeks = [day.isocalendar()[:2] for day in days]
    seasons = [year - (week < first_week) for year, week in weeks]
    return [(spelling.format(y, (y + 1) % 100), week, 5) for y, (_, week) in zip(seasons, weeks, strict=True)]


@pytest.mark.parametrize("first_week", [21, 27, 36, 40])
@pytest.mark.parametrize(
    "days",
    [
        sundays(date(2020, 10, 4), 33) + sundays(date(2021, 10, 10), 20),
        sundays(date(2023, 1, 8), 100),
        sundays(date(2024, 1, 7), 6),
    ],
    ids=["winters", "all year", "after New Year"],
)
def test_a_season_beside_a_week_gives_its_year(read, days, first_week):
    rows = by_season(days, first_week)
    for order in (rows, sorted(rows, key=lambda row: row[1])):
        assert column(read(lines("Season,Week,new_cases", order)), "date") == list(map(str, days))


def test_whole_seasons_are_told_by_the_order_of_their_rows_or_by_a_setting(read):
    days = sundays(date(2022, 7, 10), 104)
    rows, expected = by_season(days, 27, "{}-20{}"), list(map(str, days))
    assert column(read(lines("year,week,new_cases", rows[::-1])), "date") == expected
    by_week = lines("season,week,new_cases", sorted(rows))
    assert "season_first_week" in refusal(read, by_week)
    assert column(read(by_week, season_first_week=27), "date") == expected


def test_weeks_written_as_ranges(read):
    days = column(read(sample("week-ranges"), week_dates="first"), "date")
    assert (len(days), days[0], days[-1]) == (40, "2026-03-14", "2026-12-12")


@settings(max_examples=100, derandomize=True, deadline=None)
@given(
    st.dates(date(2001, 1, 1), date(2040, 1, 1)),
    st.sampled_from(
        [
            ("{0}/{1}", "ymd"),
            ("{0} - {1}", "ymd"),
            ("{0:%Y%m%d}-{1:%Y%m%d}", "ymd"),
            ("[{0}/{2})", "ymd"),
            ("{0:%d/%m/%Y}-{1:%d/%m/%Y}", "dmy"),
            ("{0:%m/%d/%y} to {1:%m/%d/%y}", "mdy"),
            ("{0:%d.%m.}–{1:%d.%m.%Y}", "dmy"),
            ("{0.day}-{1:%d %b %Y}", "dmy"),
            ("{0:%b %d} - {1:%b %d, %Y}", "mdy"),
        ]
    ),
)
def test_a_range_of_any_spelling_is_its_last_day(first, spelling):
    (form, order), last = spelling, first + timedelta(6)
    assert readings(form.format(first, last, first + timedelta(7)))[order] == last


def test_a_ranges_length_tells_day_from_month_and_a_month_from_a_week(read):
    assert column(read("week,new_cases\n01/02/2026-07/02/2026,4\n"), "date") == ["2026-02-07"]
    assert column(read('date,new_cases\n"March 8-14, 2026",4\n'), "date") == ["2026-03-14"]
    assert read("date,new_cases\n2026-01-01/2026-01-31,4\n").layout == "own monthly series"


def test_headers_may_be_ranges_or_a_week_53_that_only_mmwr_has(read):
    parsed = read("district,2025-W51,2025-W52,2025-W53,2026-W01\nAsh,5,2,9,1\n")
    assert column(parsed, "new_cases") == [5, 2, 9, 1]
    assert column(parsed, "date")[2] == "2026-01-03"
    parsed = read("district,1-7 Mar 2026,8-14 Mar 2026,15-21 Mar 2026\nAsh,5,2,3\n")
    assert column(parsed, "date") == ["2026-03-07", "2026-03-14", "2026-03-21"]


@pytest.mark.parametrize("header", ["weekly_cases", "cases_7d", "CasesLast7Days"])
def test_a_rolling_week_is_never_added_up(read, header):
    content, named = sample("rolling-week").replace("weekly_cases", header), {"new_cases_column": header}
    parsed = read(content, **named, **pasted(refusal(read, content, **named)))
    assert (column(parsed, "date")[-1], column(parsed, "new_cases")[-2:]) == ("2026-12-12", [699, 703])
    assert (parsed.layout, parsed.account.rows_used) == ("own weekly series", 18)
    assert not any("dates" in note for note in parsed.notes)
    assert len(column(read(content, **named, rolling_week="no"), "date")) == 120


def test_a_week_among_zeros_and_places_with_other_weekdays_are_no_rolling_week(read):
    days = [date(2024, 1, 1) + timedelta(n) for n in range(42)]
    padded = [(day, 70 * (day.weekday() == 6)) for day in days]
    assert sum(column(read(lines("date,weekly cases", padded)), "new_cases")) == 420
    places = [(day, f"P{day.weekday()}", 9) for day in days]
    assert len(read(lines("date,district,weekly cases", places)).regions) == 7


def by_calendar_year(first, days):
    """As GROUP BY year, ISO week gives 100 cases a day."""
    weeks = {}
    for day in (first + timedelta(n) for n in range(days)):
        key = (day.year, day.isocalendar().week)
        weeks[key] = weeks.get(key, 0) + 100
    return lines("year,week,new_cases", [(*key, cases) for key, cases in sorted(weeks.items())])


def test_a_week_that_is_a_year_out_is_refused(read):
    message = refusal(read, sample("calendar-year"))
    assert "line 2" in message and "2026-01-04" in message and "last days of December" in message
    assert column(read(sample("calendar-year"), keep_stray_weeks=True), "new_cases")[0] == 169
    assert "last days of December" in refusal(read, by_calendar_year(date(2025, 6, 2), 212))
    assert "first days of January" in refusal(read, by_calendar_year(date(2021, 10, 4), 140))
    assert "no week 53" in refusal(read, by_calendar_year(date(2020, 10, 5), 140))


def test_days_that_joined_last_years_week_one_are_noted(read):
    (note,) = read(by_calendar_year(date(2025, 1, 1), 390)).notes
    assert "the week to 2026-01-04 lacks about 300 cases" in note
    with_holidays = [
        (*day.isocalendar()[:2], 400 if day.isocalendar().week == 1 else 700)
        for day in sundays(date(2024, 12, 1), 70)
    ]
    assert read(lines("year,week,new_cases", with_holidays)).notes == ()


@pytest.mark.parametrize("options", [{}, {"week_numbers": "mmwr"}])
def test_the_first_week_53_moves_the_dates_and_is_taken(tmp_path, options):
    run_to_observations(tmp_path, {"x": SAMPLES / "before-week-53.csv"})
    summary = run_to_observations(tmp_path, {"x": SAMPLES / "with-week-53.csv"}, sources={"x": options})
    assert summary.problems == []
    assert any("now end on Saturday and no longer on Sunday" in note for note in summary.notes)
    assert query(tmp_path, "select max(date), count(distinct dayofweek(date)) from observations") == [
        (date(2026, 1, 3), 1)
    ]


def test_the_nowcast_still_learns_from_the_versions_before_week_53(tmp_path):
    (folder := tmp_path / "versions").mkdir()
    for last in range(44, 54):
        rows = [(f"2025{week}", 600 if week == last else 1000 + week) for week in range(20, last + 1)]
        day = date(2026, 1, 9) - timedelta(weeks=53 - last)
        (folder / f"{day}.csv").write_text(lines("epiweek,admissions", rows))
    replay(tmp_path / "data", "x", str(folder))
    ((expected,),) = query(tmp_path / "data", "select expected from nowcasts where date = '2026-01-03'")
    assert expected == pytest.approx(1053, rel=0.1)


def test_dates_that_turn_out_to_be_first_days_are_the_same_weeks_six_days_on(read):
    content = lines("date,new_cases", [(day, day.day**2) for day in sundays(date(2024, 1, 7), 8)])
    before, after = (read(content, week_dates=which).observations for which in ("last", "first"))
    assert redated(before, after) == after


@pytest.mark.parametrize("name", ["rolling-week", "calendar-year"])
def test_a_version_that_was_stored_before_it_would_be_refused_can_be_replayed(tmp_path, name):
    folder = DataFolder(tmp_path)
    folder.scratch.mkdir(parents=True)
    lenient = Settings(rolling_week="no", keep_stray_weeks=True)
    Ingestion(folder, lenient, Progress()).read("x", str(SAMPLES / f"{name}.csv"))
    history = History(folder, "x")
    stored, history.log.newest.reading = history.observations(), {}
    history.changes_path.unlink()
    raw_copies.replay(folder, history, Progress())
    assert history.observations() == stored
