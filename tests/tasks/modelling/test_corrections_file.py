from datetime import date

import pytest

from tasks.modelling.corrections import read_corrections
from tasks.modelling.series import Correction
from tasks.options.reading import ReadingOptions
from tests.support.tables import workbook
from warehouse.errors import InputError

HEADER = "source,region,date,measure,value,reason\n"
EXPECTED = (
    Correction("jhu", "TUR", date(2020, 12, 10), "cases", 30424, "Backlog"),
    Correction("flu", "FLU-NORTH", date(2021, 5, 20), "deaths", None, "Counted twice"),
)


@pytest.fixture
def corrections(tmp_path):
    def read(content, *options):
        path = tmp_path / "corrections"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_corrections(path, *options)

    return read


def test_csv_and_excel_give_the_same(corrections):
    text = "JHU,Turkey,10/12/2020,Cases,30424,Backlog\n# a remark\n,,,,,\n"
    text += "flu,flu-north,20/05/2021,deaths,Exclude,Counted twice\n"
    rows = [HEADER.strip().split(","), *(list(vars(each).values()) for each in EXPECTED)]
    assert corrections(HEADER + text) == corrections(workbook(Sheet=rows)) == EXPECTED


def test_a_header_alone_is_no_correction(corrections):
    assert corrections(HEADER) == ()


def test_settings_settle_the_order_of_dates(corrections):
    text = HEADER + "jhu,TUR,10/12/2020,cases,30424,Backlog\n"
    assert corrections(text, ReadingOptions(date_order="dmy")) == EXPECTED[:1]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("jhu,TUR,2020-12-10,cases,1,", "line 2, column 'reason' is empty"),
        ("jhu,TUR,2020-12-10,tests,1,Why", "neither 'cases' nor 'deaths'"),
        ("jhu,TUR,2020-12-10,cases,-1,Why", "below zero"),
        ("jhu,TUR,2020-12-10,cases,many,Why", "'many' is not a number"),
        (
            "jhu,TUR,2020-12-10,cases,1,Why\njhu,TR,2020-12-10,cases,2,Why",
            "line 2 and line 3: two corrections",
        ),
    ],
)
def test_a_bad_row_is_named(corrections, rows, cause):
    with pytest.raises(InputError, match=cause):
        corrections(f"{HEADER}{rows}\n")


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"gone\.csv cannot be read"):
        read_corrections(tmp_path / "gone.csv")


def test_a_guessed_encoding_is_noted(tmp_path):
    path, notes = tmp_path / "corrections.csv", []
    path.write_bytes(
        "source,region,date,measure,value,reason\njhu,CHN,2020-02-13,cases,0,重复报告\n".encode("gbk")
    )
    read_corrections(path, notes=notes)
    assert "set encoding" in notes[0]
    assert read_corrections(path, ReadingOptions(encoding="gbk"))[0].reason == "重复报告"
