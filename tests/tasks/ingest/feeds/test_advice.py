"""A setting is proposed only where the file supports it."""

from pathlib import Path

import pytest

from tests.support.following import pasted
from tests.support.tables import column
from warehouse.errors import InputError

SAMPLES = Path(__file__).parent / "samples"


def refusal(read, content, **options):
    with pytest.raises(InputError) as raised:
        read(content, **options)
    return str(raised.value)


def daily(header, *rows):
    return "\n".join([header, *(f"2024-03-{day:02},{row}" for day, row in enumerate(rows * 3, 1)), ""])


def test_respondents_are_not_proposed_as_cases(read):
    message = refusal(read, (SAMPLES / "wrong-column-advice.csv").read_text())
    assert pasted(message) == {"rate_column": "Inzidenz"}
    assert "'Meldungen' (5194, 5090, 5161)" in message


@pytest.mark.parametrize(
    ("header", "rows", "proposed"),
    [
        ("respondents,sick", ["900,12", "950,7"], {}),
        ("temperature", ["3.5", "7.1"], {}),
        ("rainfall,facility load", ["3,5", "7,1"], {}),
        ("ward cases,ICU cases", ["9,2", "7,1"], {}),
        ("ward cases,flu cases,tests", ["9,2,80", "7,1,90"], {"new_cases_column": "flu cases"}),
        ("CumFluCases,staff", ["9,2", "17,1"], {"total_cases_column": "CumFluCases"}),
        ("humidity,ILI", ["80.5,2.5", "70.5,1.5"], {"rate_column": "ILI"}),
        ("North,South", ["9,2", "7,1"], {"columns_are": "places"}),
    ],
)
def test_a_column_is_proposed_only_if_its_header_speaks_for_it_alone(read, header, rows, proposed):
    message = refusal(read, daily(f"date,{header}", *rows))
    assert pasted(message) == proposed
    last = [row.split(",")[-1] for row in rows]
    assert f"{header.split(',')[-1]!r} ({', '.join(last)})" in message


def test_no_figure_of_a_list_of_cases_is_proposed_and_no_persons_number_shown(read):
    rows = "".join(
        f"2024-03-0{1 + n // 3},{38 + n / 4},{4155550100 + 7 * n},1950-0{n + 1}-02\n" for n in range(6)
    )
    message = refusal(read, "date,fever,contact,birth date\n" + rows)
    assert pasted(message) == {"rows_are": "cases"}
    assert "41555" not in message
    parsed = read("seen,fever,contact,birth date\n" + rows, rows_are="cases")
    assert (parsed.account.columns["date"], column(parsed, "new_cases")) == ("seen", [3, 3])


def test_several_columns_of_dates_are_listed(read):
    message = refusal(read, "taken,read,new_cases\n2024-03-01,2024-03-04,45000\n")
    assert pasted(message) == {}
    assert "'taken' (2024-03-01), 'read' (2024-03-04)." in message


@pytest.mark.parametrize(
    ("text", "dropped"),
    [("<5", True), ("1-4", True), ("X", True), ("#DIV/0!", True), ("12*", False), ("3O", False)],
)
def test_a_figure_with_a_slip_is_not_proposed_as_unknown(read, text, dropped):
    assert pasted(refusal(read, daily("date,new_cases", 4, text))) == (
        {"missing_values": [text]} if dropped else {}
    )


def test_a_number_may_begin_with_its_decimal_mark(read):
    rates = column(read((SAMPLES / "leading-dot.csv").read_text()), "rate")
    assert (len(rates), rates[4]) == (80, 0.84)
    assert column(read("date;rate\n2024-03-01;,125\n2024-03-02;1,250\n"), "rate") == [0.125, 1.25]


def test_a_small_part_of_the_dates_is_noted_unless_from_date_asks_for_it(read):
    content = "date,lab,new_cases,total_cases\n" + "".join(
        f"2024-03-{day:02},{'old' if day < 4 else 'new'},{day % 3},{day if day < 3 else ''}\n"
        for day in range(1, 21)
    )
    (note,) = read(content, where={"lab": "old"}).notes
    assert "20 dates up to 2024-03-20, but only 3 of them are used" in note
    assert "only 2 of them" in read(content, total_cases_column="total_cases").notes[0]
    assert read(content, where={"lab": "new"}).notes == read(content, from_date="2024-03-19").notes == ()
