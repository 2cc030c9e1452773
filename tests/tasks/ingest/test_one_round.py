"""`check` asks all its questions at once, and its section works when it is pasted."""

import json
import tomllib
from datetime import date, timedelta

import pytest

from tests.support.processes import gammawatch
from tests.support.tables import column, read, workbook
from warehouse.errors import InputError

__all__ = ["read"]

DAYS = [date(2024, 3, 1) + timedelta(n) for n in range(20)]
ROWS = [
    f"{day};{place};{age};{(count + n % 3 * (count == 30)) * len(place)};{90 + n % 7}"
    for n, day in enumerate(DAYS)
    for place in ("Ost", "West")
    for age, count in (("0-59", 10), ("60+", 20), ("Gesamt", 30))
]
ROWS[2] = "2024-03-01;Ost;Gesamt;<5;90"


def table(header):
    return "\n".join([header, *ROWS, ""])


@pytest.mark.slow
def test_the_section_after_three_questions_is_whole_and_reads_the_file(tmp_path):
    (tmp_path / "ili.csv").write_text(table("Stichtag;Bereich;Altersklasse;Grippe Fälle;Tests"))
    (tmp_path / "gammawatch.toml").write_text("[sources.ili]\nthreshold = 1.2\n")
    printed = gammawatch("check", "--feed", "ili=ili.csv", cwd=tmp_path, expect=1).stdout
    (checked,) = json.loads(
        gammawatch("check", "--json", "--feed", "ili=ili.csv", cwd=tmp_path, expect=1).stdout
    )
    assert printed.count("Refused: ") == 3
    block = printed[printed.index("[sources.ili]") :].partition("\n\n")[0]
    section = tomllib.loads(block)["sources"]["ili"]
    assert section == checked["proposed_settings"] | {"address": section["address"], "threshold": 1.2}
    (tmp_path / "gammawatch.toml").write_text(f'feeds = ["ili"]\n{block}\n')
    (checked,) = json.loads(gammawatch("check", "--json", cwd=tmp_path).stdout)
    assert [(place["name"], place["newest"]) for place in checked["places"]] == [("Ost", 93), ("West", 124)]


def test_a_choice_is_listed_and_not_made_and_the_questions_behind_it_are_asked(read):
    with pytest.raises(InputError) as refused:
        read(table("Stichtag;Bereich;Altersklasse;Eins;Zwei"), "x")
    choice, behind = str(refused.value).splitlines()
    assert "'Eins' (" in choice and "'Zwei' (" in choice and "'Altersklasse'" in behind
    assert not refused.value.is_settled
    assert refused.value.settings == {
        "date_column": "Stichtag",
        "place_column": "Bereich",
        "places_are": "local",
        "where": {"Altersklasse": "Gesamt"},
    }


def test_the_first_sheet_that_can_be_read_is_proposed(read):
    series = [("dag", "antal"), *((day, n % 4) for n, day in enumerate(DAYS))]
    content = workbook(About=[["Read me"]], Days=series, Sums=[("region", "cases"), ("Ash", 30)])
    with pytest.raises(InputError, match='Set sheet = "Days"') as refused:
        read(content)
    assert sum(column(read(content, **refused.value.settings), "new_cases")) == 30


def test_a_refusal_names_no_column_that_melting_made(read):
    content = "date,Chile,Peru\n" + "".join(
        f"{day},{n % 3},{'x' if n == 4 else n % 5}\n" for n, day in enumerate(DAYS)
    )
    with pytest.raises(InputError) as refused:
        read(content)
    assert "line 6 under 'Peru'" in str(refused.value)
    assert "'cases'" not in str(refused.value) and "'place'" not in str(refused.value)
