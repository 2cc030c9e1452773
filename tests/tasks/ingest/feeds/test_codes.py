"""Two places never become one, one never becomes two, and a place keeps its code."""

import unicodedata
from dataclasses import asdict

import pytest

from tasks.ingest.feeds.recoding import with_held_codes
from tasks.ingest.regions.selection import find_regions
from tests.support.tables import column, regions


def counted(**counts):
    return "date,place,new_cases\n" + "".join(f"2024-01-15,{name},{n}\n" for name, n in counts.items())


def by_name(parsed):
    return {
        place.name: (place.region, *column(parsed, "new_cases", place.region)) for place in parsed.regions
    }


@pytest.mark.parametrize(
    "names", [("Habo", "Håbo"), ("Hà Nam", "Hạ Nam"), ("बाड़ी", "बाड़ा"), ("สิงห์", "สังห์"), ("Sari", "Sar\u0131")]
)
def test_names_that_differ_in_accents_or_vowel_signs_are_two_places(read, names):
    first, second = names
    parsed = read(counted(**{first: 3, second: 40}), populations={first: 100, second: 200})
    assert by_name(parsed) == by_name(read(counted(**{second: 40, first: 3})))
    assert {place.name: place.population for place in parsed.regions} == {first: 100, second: 200}
    known = {place.region: place.name for place in parsed.regions}
    assert [known[code] for code in find_regions(names, known)] == list(names)


def test_case_punctuation_and_unicode_form_make_no_second_place(read):
    names = ["St. Håbo", "ST HÅBO", unicodedata.normalize("NFD", "St Håbo")]
    rows = "".join(f"2024-01-1{day},{name},1\n" for day, name in enumerate(names))
    assert list(regions(read(f"date,place,new_cases\n{rows}"))) == ["FLU-ST-HABO"]


def test_a_place_keeps_its_code_when_a_namesake_comes_or_goes(read):
    held = [asdict(place) for place in read(counted(Håbo=40)).regions]
    joined = with_held_codes(read(counted(Habo=3, Håbo=40)), held)
    assert by_name(joined) == {"Håbo": ("FLU-HABO", 40), "Habo": ("FLU-HABO-2", 3)}
    held = [asdict(place) for place in joined.regions]
    assert by_name(with_held_codes(read(counted(Habo=3)), held)) == {"Habo": ("FLU-HABO-2", 3)}
    assert with_held_codes(read(counted(Habo=3, Håbo=40)), held) == joined


def test_a_stored_place_keeps_its_code_until_a_setting_gives_it_another(read):
    hub = "date,location,new_cases\n2024-01-15,06,1\n2024-01-15,US,2\n"
    held = [asdict(place) for place in read(hub, places_are="local").regions]
    assert list(regions(with_held_codes(read(hub), held))) == ["FLU-06", "FLU-US"]
    held = [asdict(place) for place in read(counted(Bayern=1, Deutschland=2)).regions]
    stated = read(counted(Bayern=1, Deutschland=2), within_country="DE")
    assert list(regions(with_held_codes(stated, held))) == ["DE-BY", "DEU"]


def test_the_setting_places_gives_a_standard_code(read):
    parsed = read(counted(ZH=1, FL=2, CH=3), within_country="CH", places={"FL": "LIE"})
    assert list(regions(parsed)) == ["CH-ZH", "CHE", "LIE"]


@pytest.mark.parametrize(
    ("rows", "totals"),
    [
        ([",Iran,10,20,", ",Iran (Islamic Republic of),0,0,30"], [10, 20, 30]),
        ([",Iran,10,20,20", ",Iran (Islamic Republic of),,20,30"], [10, 20, 30]),
        (["Yukon Territory,Canada,10,20,", "Yukon,Canada,,,30", "Quebec,Canada,1,1,1"], [11, 21, 31]),
        (["North,Canada,10,20,", "Nunavut,Canada,0,0,12", "Yukon,Canada,0,0,13"], [10, 20, 25]),
        (["Yukon,Canada,10,20,", "Quebec,Canada,0,0,2"], [10, 20, 22]),
    ],
)
def test_a_renamed_or_split_row_of_jhu_counts_once(read, rows, totals):
    content = "\n".join(["Province/State,Country/Region,1/22/20,1/23/20,1/24/20", *rows, ""])
    assert column(read(content, "jhu"), "total_cases") == totals
