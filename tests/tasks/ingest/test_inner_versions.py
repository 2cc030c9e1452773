"""Versions inside one file: archives with dates of issue, reporting triangles and lists of single cases."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from tasks.ingest.feeds import feed_named
from tasks.ingest.ingestion import Ingestion
from tasks.ingest.replay import replay
from tasks.options.reading import ReadingOptions
from tasks.options.settings import Settings
from tasks.runs.lock import writing
from tasks.runs.progress import Progress
from tests.support.pipeline import day, query, run, value
from tests.support.shared import shared
from warehouse.errors import InputError
from warehouse.folder import DataFolder
from warehouse.history import History

pytestmark = pytest.mark.slow

SHARES = (0.5, 0.3, 0.15, 0.05)


class Source:
    """One source in a data folder, which reads whatever table it is given."""

    def __init__(self, root):
        self.data, self.file = root / "data", root / "flu.csv"

    def read(self, table, as_of=None, **reading):
        self.file.write_text(table if isinstance(table, str) else table.to_csv(index=False))
        settings = Settings(data_dir=self.data, sources={"flu": reading})
        with writing(settings, Progress(), sample=False) as folder:
            return Ingestion(folder, settings, Progress()).read("flu", str(self.file), as_of=as_of)

    @property
    def history(self):
        return History(DataFolder(self.data), "flu")

    @property
    def days(self):
        return [version.known_at.date() for version in self.history.log.accepted]

    def counts(self, as_of=None):
        return self.history.observations(as_of)["new_cases"].to_pylist()

    def holds(self, as_of, plain, **reading):
        """Whether that day's version is what a file of these rows alone gives."""
        file = self.file.with_name("plain.csv")
        plain.to_csv(file, index=False)
        expected = feed_named("flu").parse({"plain.csv": file}, ReadingOptions(**reading)).observations
        return self.history.observations(as_of).select(expected.column_names).equals(expected)

    def replays_alike(self):
        before = self.history.changes()
        with writing(Settings(data_dir=self.data), Progress(), sample=False) as folder:
            replay(folder, self.history, Progress())
        return self.history.changes().equals(before)


@pytest.fixture
def source(tmp_path):
    return Source(tmp_path)


def triangle(weeks=12, places=("North", "South"), size=200):
    rows = [
        (place, day(7 * week + 5), day(7 * (week + delay) + 5), round((size + 20 * (week % 3)) * share))
        for place in places
        for week in range(weeks)
        for delay, share in enumerate(SHARES)
        if week + delay < weeks
    ]
    return pd.DataFrame(rows, columns=["district", "reference_date", "report_date", "count"])


def archive(weeks=12):
    """The same reports as the changed rows of each issue."""
    rows = triangle(weeks).rename(columns={"reference_date": "date", "report_date": "issue"})
    return rows.assign(count=rows.groupby(["district", "date"])["count"].cumsum())


def single_cases(seed, cases=150):
    random = np.random.default_rng(seed)
    onsets = random.integers(0, 30, cases)
    return pd.DataFrame(
        {
            "case_id": [f"P{number}" for number in range(cases)],
            "district": random.choice(["West", "East", "Öst"], cases, p=[0.7, 0.25, 0.05]),
            "onset_date": [day(int(onset)) for onset in onsets],
            "report_date": [day(int(onset + random.geometric(0.3))) for onset in onsets],
        }
    )


@pytest.mark.parametrize("seed", range(3))
def test_each_version_of_single_cases_is_the_list_as_it_was_then(source, seed):
    cases = single_cases(seed)
    source.read(cases)
    assert source.days == sorted(set(cases.report_date))
    for then in source.days[3::4]:
        known = cases[cases.report_date <= then].drop(columns="report_date")
        assert source.holds(then, known, rows_are="cases")
    assert sum(source.counts()) == len(cases)


@pytest.mark.parametrize("all_rows", [False, True])
@pytest.mark.parametrize("column", ["new_cases", "total_cases", "rate"])
def test_each_version_of_an_archive_has_the_last_values_issued(source, column, all_rows):
    random, held, rows, versions = np.random.default_rng(1), {}, [], {}
    for issue in range(5, 20):
        changed = {
            (place, day(index)): 100 * index + int(random.integers(50)) + (column == "rate") / 4
            for place in ("North", "South", "East")[: 2 + (issue > 9)]
            for index in range(issue)
            if index == issue - 1 or random.random() < 0.3
        }
        held |= changed
        rows += [(*key, count, day(issue)) for key, count in (held if all_rows else changed).items()]
        versions[day(issue)] = [(*key, count) for key, count in held.items()]
    header = ["district", "date", column]
    source.read(pd.DataFrame(rows, columns=[*header, "as_of"]).sample(frac=1, random_state=0))
    assert source.days == list(versions)
    assert all(source.holds(then, pd.DataFrame(known, columns=header)) for then, known in versions.items())


def test_a_triangle_its_cumulative_form_and_its_archive_give_one_history(tmp_path):
    cumulative = archive().rename(columns={"date": "reference_date", "issue": "report_date"})
    histories = []
    for number, table in enumerate([triangle(), cumulative, archive()]):
        (tmp_path / str(number)).mkdir()
        source = Source(tmp_path / str(number))
        source.read(table)
        histories.append(source.history.changes())
    assert histories[0].num_rows == len(triangle())
    assert histories[0].equals(histories[1]) and histories[0].equals(histories[2])


def test_two_reports_that_never_fall_are_too_few_to_tell_sums_from_parts(source):
    rows = archive().groupby(["district", "date"]).head(2).rename(columns={"issue": "report_date"})
    with pytest.raises(InputError, match=r'version_column = "report_date".*counts_are = "new"'):
        source.read(rows)
    source.read(rows, counts_are="new")
    assert sum(source.counts()) == rows["count"].sum()


def test_reading_again_adds_only_what_is_new_and_leaves_the_past(source):
    source.read(triangle(10))
    assert source.read(triangle(10)).state == "unchanged"
    then, before = source.days[-1], source.counts()
    rewritten = triangle(12).assign(count=lambda rows: rows["count"] + 1)
    assert "Of its 12, 2 entered" in source.read(rewritten).notes[-1]
    assert source.days == sorted(set(rewritten.report_date))
    assert source.counts(then) == before
    assert sum(source.counts()) == rewritten["count"].sum()
    assert source.replays_alike()


def test_a_correction_with_no_new_issue_dates_from_its_arrival(source):
    rows = archive()
    source.read(rows)
    then, before = source.days[-1], source.counts()
    rows.loc[3, "count"] += 5
    source.read(rows)
    assert len(source.days) == 13 and source.counts(then) == before
    assert source.counts()[0] == before[0] + 5
    assert source.replays_alike()


def test_an_archive_adds_its_versions_before_and_after_those_that_are_stored(source):
    rows, middle = archive(), day(7 * 6 + 6)
    known = rows[rows.issue <= middle].groupby(["district", "date"]).tail(1).drop(columns="issue")
    source.read(known.assign(count=known["count"] + 1), as_of=middle, counts_are="new")
    source.read(rows)
    assert source.days == sorted({middle, *rows.issue})
    assert sum(source.counts(middle)) == known["count"].sum() + len(known)
    assert sum(source.counts(middle - timedelta(days=1))) == known["count"].sum()
    assert source.replays_alike()


def test_versions_replay_though_a_backfill_has_replaced_the_last(source):
    rows = archive()
    source.read(rows)
    newest = rows.groupby(["district", "date"]).tail(1).drop(columns="issue")
    source.read(newest.assign(count=newest["count"] + 1), as_of=source.days[-1])
    assert source.replays_alike()


def test_an_empty_cell_withdraws_a_value_and_the_later_issue_of_a_day_counts(source):
    source.read(
        "date,issue,new_cases\n2024-01-01,2024-01-02 09:00,5\n2024-01-01,2024-01-02 17:00,6\n"
        "2024-01-02,2024-01-03 09:00,70\n2024-01-02,2024-01-04 09:00,\n2024-01-03,2024-01-04 09:00,8\n"
        "2024-01-04,2024-01-04 09:00,\n"
    )
    assert [source.counts(then) for then in source.days] == [[6], [6, 70], [6, None, 8]]


def test_groups_that_an_issue_does_not_list_still_count_in_the_sum(source):
    source.read(
        "date,age,issue,new_cases\n2024-01-01,young,2024-01-02,5\n2024-01-01,old,2024-01-02,20\n"
        "2024-01-01,young,2024-01-03,7\n2024-01-02,young,2024-01-03,1\n2024-01-02,old,2024-01-03,2\n",
        repeated_days="sum",
    )
    assert [source.counts(then) for then in source.days] == [[25], [27, 3]]


@pytest.mark.parametrize(
    ("header", "written", "first_version"),
    [
        ("epiweek,issue", lambda week: f"2024{week:02}", date(2024, 1, 6)),
        ("week_start,as_of", lambda week: day(7 * week - 7), date(2024, 1, 7)),
    ],
)
def test_issues_given_as_weeks_end_as_the_weeks_do(source, header, written, first_version):
    rows = [f"{written(week)},{written(week + lag)},{10 + lag}\n" for week in range(1, 6) for lag in (0, 1)]
    source.read(f"{header},new_cases\n" + "".join(rows), week_numbers="mmwr" if "epi" in header else None)
    assert source.days[0] == first_version == source.history.log.accepted[0].last_date


def test_cases_with_no_report_date_or_too_early_a_one_are_counted(source):
    outcome = source.read(
        "onset_date,report_date\n2024-01-01,2024-01-02\n2024-01-02,\n2024-01-03,2023-01-04\n"
        "2024-01-03,2024-01-04\n",
        report_date_column="report_date",
    )
    assert [source.counts(then) for then in source.days] == [[1], [1, 0, 1], [1, 0, 2], [1, 1, 2]]
    assert "1 rows have no 'report_date'" in outcome.notes[0] and "line 4" in outcome.notes[1]
    assert source.replays_alike()


@pytest.mark.parametrize(
    ("table", "reading"),
    [
        (archive().groupby(["district", "date"]).tail(1), {}),
        (archive().groupby(["district", "date"]).tail(1).assign(issue=day(100)), {}),
        (archive(), {"repeated_days": "last"}),
        (archive(), {"where": {"issue": str(day(82))}, "counts_are": "new"}),
        (triangle(), {"repeated_days": "sum", "counts_are": "new"}),
        (single_cases(0), {"rows_are": "cases"}),
        (
            single_cases(0).replace({day(9): "2024-13-45"}).dropna().query("onset_date != '2024-13-45'"),
            {"rows_are": "cases", "date_column": "onset_date"},
        ),
    ],
)
def test_a_file_that_reads_without_versions_is_read_so(source, table, reading):
    source.read(table, **reading)
    assert len(source.days) == 1 and not source.history.log.newest.inside_file


def test_a_tally_by_report_date_names_the_setting_for_event_dates(source):
    cases = single_cases(0)
    assert 'report_date_column = "report_date"' in source.read(cases, rows_are="cases").notes[0]
    source.data = source.data.with_name("anew")
    source.read(cases, rows_are="cases", report_date_column="report_date")
    assert source.holds(None, cases.drop(columns="report_date"), rows_are="cases")


@pytest.mark.parametrize(
    ("table", "reading", "message"),
    [
        (archive(), {"version_column": "release"}, "no column 'release', which version_column names"),
        (archive(), {"version_column": "district"}, "line 2, column 'district': 'North' is not a"),
        (archive(), {"version_column": "issue", "report_date_column": "issue"}, "not both"),
        (archive(), {"version_column": "issue", "date_column": "issue"}, "cannot be both"),
        (archive().drop(columns="date"), {"version_column": "issue"}, "no column of dates beside 'issue'"),
        (archive().assign(count=None), {"version_column": "issue"}, "no counts"),
        (pd.concat([archive(), archive().assign(count=3)]), {}, "two values"),
        (single_cases(0), {"rows_are": "cases", "version_column": "report_date"}, "report_date_column"),
        (triangle().drop(columns="count"), {}, "no column of cases"),
        (triangle().assign(count=None), {}, "no counts"),
        (single_cases(0, 20), {"max_rows": 100}, "raise max_rows"),
    ],
)
def test_what_cannot_be_read_as_versions_is_refused(source, table, reading, message):
    with pytest.raises(InputError, match=message):
        source.read(table, **reading)
    assert not source.days


@pytest.mark.parametrize(
    ("table", "reading", "counts"),
    [
        ("onset_date,report_date,n_cases\n2024-01-01,2024-01-09,5\n2024-01-02,2024-01-09,3\n", {}, [5, 3]),
        ("id,onset_date,report_date\na,2024-01-01,2024-01-09\nb,2024-01-03,2024-01-09\n", {}, [1, 0, 1]),
        (
            "onset_date,report_date\n2024-01-01,2024-01-09\n2024-01-02,2024-01-09\n",
            {"rows_are": "cases"},
            [1, 1],
        ),
    ],
)
def test_a_first_delivery_with_one_report_date_is_counted_by_event_date(source, table, reading, counts):
    source.read(table, **reading)
    assert (source.counts(), source.days) == (counts, [date(2024, 1, 9)])


def test_counts_that_seem_cumulative_are_added_up_only_with_a_note(source):
    outcome = source.read(archive().rename(columns={"issue": "report_date"}), counts_are="new")
    assert any("and yet they are added up" in note for note in outcome.notes)


def test_groups_that_were_last_issued_on_different_days_are_no_versions(source):
    source.read(
        "date,age,issue,new_cases\n2024-01-01,0,2024-01-02,5\n2024-01-01,60,2024-01-03,20\n",
        repeated_days="sum",
    )
    assert (source.counts(), len(source.days)) == ([25], 1)


@pytest.mark.parametrize(
    ("name", "rows", "total"), [("changed-rows-archive", 80, 6977), ("triangle", 40, 4361)]
)
def test_the_public_cases(source, name, rows, total):
    source.read(shared(f"cases/habits/{name}.csv").read_text())
    assert (len(source.counts()), sum(source.counts()), len(source.days)) == (rows, total, 40)


def test_a_version_names_the_places_that_it_has_dropped_once(source):
    notes = [source.read(shared(f"cases/habits/place-dropped/v{n}.csv").read_text()).notes for n in (1, 2)]
    notes.append(source.read(source.file.read_text() + "\n").notes)
    assert [any("lacks 'Ash'" in note for note in each) for each in notes] == [False, True, False]


def test_the_first_run_has_a_nowcast(tmp_path):
    file, data = tmp_path / "flu.csv", tmp_path / "data"
    triangle(20, ["North"]).to_csv(file, index=False)
    run(data, {"flu": file})
    ((reported, expected),) = query(
        data, "select reported, expected from nowcasts order by date desc limit 1"
    )
    assert (reported, expected) == (110, pytest.approx(220, rel=0.05))
    assert value(data, "select sum(new_cases) from observations_as_of(?)", [day(12)]) == 160 + 110
