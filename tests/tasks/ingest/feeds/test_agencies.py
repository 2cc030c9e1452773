"""Agencies' real files, read by their users' wishes, and the same tables written in other ways."""

import csv
import io
import json
import random
from datetime import date, timedelta
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from babel.dates import format_date

from tasks.ingest.reading.formats import read_compact
from tasks.options.reading import ReadingOptions
from tests.support.real import parse
from tests.support.shared import shared
from warehouse.errors import InputError

pytestmark = pytest.mark.slow

FILES = 29


@cache
def entry(number):
    lines = shared("agencies/index.jsonl").read_text().splitlines()
    assert len(lines) == FILES
    found = json.loads(lines[number])
    return found | {"file": shared(f"agencies/{found['id']}/{Path(found['path']).name}")}


def wish(want):
    counts_are, _, unit = want["is"].partition("_")
    across = {"counts_are": counts_are, "unit": unit} if unit else {"unit": "rate"}
    settings = {f"{want['is']}_column": want["column"]} if want["column"] else across
    return settings | {"where": want["where"]} | ({"repeated_days": "sum"} if want.get("sum") else {})


def after_advice(read, settings):
    try:
        return read(**settings), settings
    except InputError as refusal:
        assert refusal.is_settled, refusal
        return read(**refusal.settings), settings | refusal.proposal


@cache
def original(number):
    one = entry(number)
    return after_advice(lambda **settings: parse("x", one["file"], **settings), wish(one["want"]))


def series(parsed, measure):
    """Each place's days and values, whatever it is called."""
    found = {}
    for row in parsed.observations.select(["region", "date", measure]).drop_null().to_pylist():
        found.setdefault(row["region"], []).append((row["date"], row[measure]))
    return sorted(found.values())


def written(header, rows, separator=","):
    csv.writer(text := io.StringIO(), delimiter=separator, lineterminator="\n").writerows([header, *rows])
    return text.getvalue()


@pytest.mark.parametrize("number", range(FILES))
def test_a_real_file_has_its_checked_values_on_their_days(number):
    one, (parsed, _) = entry(number), original(number)
    values = [pair for place in series(parsed, one["want"]["is"]) for pair in place]
    for check in one["checks"]:
        near = [value for day, value in values if abs(day - date.fromisoformat(check["day"])).days <= 1]
        assert np.isclose(near, check["value"]).any()
    assert abs(len(parsed.regions) - one["places"]) <= (one["places"] > 1) * (2 + one["places"] // 10)


def test_two_in_three_need_the_wish_alone():
    alone = [original(number)[1] == wish(entry(number)["want"]) for number in range(FILES)]
    assert sum(alone) >= 2 / 3 * FILES


@pytest.mark.parametrize("number", range(FILES))
def test_a_real_file_reads_the_same_with_headers_that_say_nothing(read, number):
    """Headers that are places or periods stay, and so does that of two-digit years."""
    one, (parsed, settings) = entry(number), original(number)
    sheet = read_compact({"x": one["file"]}, lambda _: True, ReadingOptions(sheet=settings.get("sheet")))
    kept = (
        1 if one["shape"] == "place-columns" else 7 if one["shape"] == "date-columns" else len(sheet.columns)
    )
    names = {
        title: f"V{chr(0x3B1 + n % 24)}{chr(0x3B1 + n // 24)}"
        for n, (title, _) in enumerate(sheet.columns[:kept])
    }
    if (year := parsed.account.columns.get("year")) and len(sheet.need(year).texts()[0]) == 2:
        del names[year]
    header = [names.get(title, title) for title, _ in sheet.columns]
    content = written(header, zip(*(text.to_pylist() for _, text in sheet.columns), strict=True), "\t")
    renamed = {name: names[title] for name, title in settings.items() if name.endswith("_column")}
    where = {names[title]: value for title, value in settings["where"].items()}
    anew, _ = after_advice(lambda **each: read(content, "x", **each), settings | renamed | {"where": where})
    if settings.get("repeated_days") == "sum" and len(anew.regions) != len(parsed.regions):
        # Among nested places that are added up, only a header can say which the user means.
        assert any("going by the values" in note for note in anew.notes)
    else:
        assert series(anew, one["want"]["is"]) == series(parsed, one["want"]["is"])


def iso(day):
    return (day - timedelta(3)).isocalendar()


DAYS = [
    ("Tag", lambda day: [f"{day:%d.%m.%Y}"]),
    ("jour de survenue", lambda day: [format_date(day, "full", "fr")]),
    ("날짜", lambda day: [format_date(day, "long", "ko")]),
    ("päivä", lambda day: [format_date(day, "long", "fi")]),
    ("дата", lambda day: [format_date(day, "long", "uk")]),
    ("tanggal", lambda day: [format_date(day, "medium", "id")]),
    ("an|lună|zi", lambda day: [day.year, format_date(day, "LLLL", "ro"), day.day]),
]
WEEKS = [
    ("período", lambda day: ["{}W{}".format(*iso(day))]),
    ("tuần", lambda day: ["Tuần {1} năm {0}".format(*iso(day))]),
    ("év|hét", lambda day: iso(day)[:2]),
    ("t", lambda day: ["{}{:02}".format(*iso(day))]),
    ("hafta", lambda day: [day - timedelta(6)]),
    ("vanaf|tot", lambda day: [f"{day - timedelta(6):%d-%m-%Y}", f"{day:%d-%m-%Y}"]),
]
MONTHS = [
    ("mês", lambda day: [format_date(day, "LLLL 'de' y", "pt")]),
    ("μήνας", lambda day: [format_date(day, "LLLL y", "el")]),
    ("tahun|bulan", lambda day: [day.year, day.month]),
    ("t", lambda day: [f"{day:%Y%m}"]),
]


@pytest.mark.parametrize("shape", ["long", "places", "dates"])
@pytest.mark.parametrize("number", range(FILES))
def test_a_real_series_reads_the_same_in_other_languages_spellings_and_shapes(read, number, shape):
    one, (parsed, _) = entry(number), original(number)
    measure, chance = one["want"]["is"], random.Random(f"{number} {shape}")
    places = sorted(series(parsed, measure), key=len)[-5:]
    days = sorted({day for place in places for day, _ in place})[-90:]
    places = sorted([pair for pair in place if pair[0] >= days[0]] for place in places)
    spellings = (
        MONTHS if "monthly" in parsed.layout else WEEKS if {day.weekday() for day in days} == {6} else DAYS
    )
    titles, spell = chance.choice([each for each in spellings if shape != "dates" or "|" not in each[0]])
    names = [f"Ŝtato {letter}" for letter in "ĈĜĤĴŬ"][: len(places)]
    cells = [dict(place) for place in places]
    settings = wish({"is": measure, "column": "valoro" if shape == "long" else None, "where": {}})
    if shape == "long":
        header = ["kodo", *titles.split("|"), "nomo", "alia", "valoro"]
        rows = [
            [301 + n, *spell(day), names[n], chance.randrange(9), value]
            for n, place in enumerate(places)
            for day, value in place
        ]
        chance.shuffle(rows)
    elif shape == "places":
        header = [*titles.split("|"), *names]
        rows = [[*spell(day), *(each.get(day, "") for each in cells)] for day in days]
        settings |= {"columns_are": "places"} if len(places) == 1 else {}
    else:
        header = ["nomo", "kodo", *(spell(day)[0] for day in days)]
        rows = [[names[n], 301 + n, *(each.get(day, "") for day in days)] for n, each in enumerate(cells)]
    content = written(header, rows, chance.choice(",;\t"))
    anew, _ = after_advice(lambda **each: read(content, "x", **each), settings)
    assert series(anew, measure) == list(filter(None, places)), titles
