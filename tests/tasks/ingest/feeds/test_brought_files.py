"""Real files under a name of one's own, read by following the messages alone."""

import pytest

from tests.support.following import followed
from tests.support.shared import shared
from tests.support.tables import column


def series(parsed, region):
    rows = parsed.observations.filter([code == region for code in parsed.observations["region"].to_pylist()])
    return dict(zip(map(str, rows["date"].to_pylist()), rows["new_cases"].to_pylist(), strict=True))


@pytest.mark.parametrize(
    ("name", "path", "region", "day", "count", "unit"),
    [
        ("ch", "other/INFLUENZA_oblig.csv.gz", "CH-ZH", "2022-12-25", 594, "cases"),
        ("ili", "other/ILINet-to-2023-W35.csv.gz", "US-AL", "2010-10-09", 249, "cases"),
        ("hub", "other/flusight-target-hospital-admissions.csv.gz", "US-MI", "2024-03-30", 523, "admissions"),
        (
            "flu",
            "erviss/2024-01-19_nonSentinelTestsDetections.csv.gz",
            "DNK",
            "2024-01-07",
            1074,
            "detections",
        ),
        (
            "rsv",
            "erviss/2024-01-19_nonSentinelTestsDetections.csv.gz",
            "DNK",
            "2024-01-07",
            618,
            "detections",
        ),
        ("rsv", "rki/IfSG_RSVfaelle.tsv", "DEU", "2025-02-09", 4393, "cases"),
    ],
)
def test_the_messages_lead_to_the_published_count(name, path, region, day, count, unit):
    parsed, _ = followed(name, shared(f"feeds/{path}"))
    assert (series(parsed, region)[day], parsed.unit) == (count, unit)


def test_of_weeks_months_and_years_only_the_weeks_are_read():
    parsed, _ = followed("dengue", shared("feeds/other/National_extract_V1_3.zip"))
    weeks = [count for day, count in series(parsed, "BRA").items() if "2023-01-07" <= day <= "2024-01-06"]
    assert (sum(weeks), len(weeks)) == (3_147_717, 53)
    (note,) = [note for note in parsed.notes if "monthly or yearly rows are set aside" in note]
    assert "'THAILAND'" in note


def test_an_indicator_that_names_a_rate_is_read_as_one():
    parsed, settings = followed("ili", shared("feeds/erviss/2025-08-29_ILIARIRates.csv.gz"))
    assert settings == {"where": {"indicator": "ILIconsultationrate", "age": "total"}}
    assert (parsed.unit, column(parsed, "rate", "SVN")[-1]) == ("rate", 1.8)
