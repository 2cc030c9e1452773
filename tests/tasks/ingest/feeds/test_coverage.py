"""What a file says about its own figures: who reported, which are stated, and how high a rate can go."""

import pytest

from tests.support.pipeline import query, run_to_observations
from tests.support.tables import column
from warehouse.errors import InputError
from warehouse.folder import DataFolder
from warehouse.history import History


def weekly(header, *rows):
    return f"week_ending,{header}\n" + "".join(
        f"2024-03-{2 + 7 * n:02},{row}\n" for n, row in enumerate(rows)
    )


@pytest.mark.parametrize("cells", [("0.95", "0.4", ""), ("95", "40.0", "NA"), ("95%", "40 %", "")])
def test_coverage_is_a_share_however_it_is_written(read, cells):
    parsed = read(weekly("admissions,sites", *(f"7,{cell}" for cell in cells)), coverage_column="Sites")
    assert column(parsed, "coverage") == [0.95, 0.4, None]
    assert column(parsed, "new_cases") == [7, 7, 7]


def test_a_number_of_reporters_is_no_coverage(read):
    with pytest.raises(InputError, match="line 3, column 'sites': '340' is no share of reporters"):
        read(weekly("admissions,sites", "7,90", "8,340"), coverage_column="sites")


def test_a_flawed_coverage_that_nobody_asked_for_is_only_noted(read):
    parsed = read(weekly("admissions,percent reporting", "7,90", "8,most"))
    assert (column(parsed, "new_cases"), parsed.stated) == ([7, 8], ("new_cases",))
    assert "line 3" in parsed.notes[0]


def test_nhsn_coverage_is_that_of_the_count_that_is_read(read):
    table = weekly("rsv,rsvperchosprep,flu,fluperchosprep", "1,10,5,80", "2,20,6,101")
    assert column(read(table, new_cases_column="flu"), "coverage") == [0.8, 1]


def test_coverage_is_not_taken_for_the_rate_nor_added_up_nor_filled_with_zeros(read):
    assert column(read(weekly("percent_reporting,rate", "90,1.5", "80,2.5")), "rate") == [1.5, 2.5]
    table = "date,sex,new_cases,pct_reporting\n2024-03-01,f,3,50\n2024-03-01,m,4,100\n2024-03-03,f,2,60\n"
    parsed = read(table, repeated_days="sum", absent_rows="zero")
    assert (column(parsed, "new_cases"), column(parsed, "coverage")) == ([7, 0, 2], [0.75, None, 0.6])


@pytest.mark.parametrize(
    ("header", "cell", "ceiling"),
    [
        ("percent_positive", "3.5", 100),
        ("rate", "3.5%", 100),
        ("proportion", "0.35", 1),
        ("proportion", "3.5", 100),
        ("rate per 100,000", "3.5", None),
        ("percent", "135.5", None),
        ("percent of baseline", "35.5", None),
    ],
)
def test_a_percentage_has_a_ceiling(read, header, cell, ceiling):
    assert read(weekly(f'"{header}"', cell, cell)).rate_ceiling == ceiling


def test_a_rate_above_the_ceiling_that_is_set_is_refused(read):
    assert read(weekly("rate", "1.5", "2.5"), rate_ceiling=1000).rate_ceiling == 1000
    with pytest.raises(InputError, match=r"line 3.*above rate_ceiling, 2\."):
        read(weekly("rate", "1.5", "2.5"), rate_ceiling=2)


def test_a_run_stores_the_coverage_and_which_counts_were_stated(tmp_path):
    (path := tmp_path / "flu.csv").write_text(weekly("total_cases,percent_reporting", "5,90", "9,45"))
    run_to_observations(tmp_path / "data", {"flu": path})
    assert query(tmp_path / "data", "select coverage from observations order by date") == [(0.9,), (0.45,)]
    assert History(DataFolder(tmp_path / "data"), "flu").log.stated == ["coverage", "total_cases"]
