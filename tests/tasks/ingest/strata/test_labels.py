import random
import re

import pytest

from tasks.ingest.strata.labels import in_order, tidy
from warehouse.strata import feed_of, is_modelled, stratum_source

SPELLINGS = {
    "0-4": ["00-04", "0 to 4 years", "<5", "under 5", "A00-A04", "Y0-4", "0–4", "≤4", "age_0_4", "0-4 yrs"],
    "60+": ["60+", "60 +", ">=60", "60 and over", "A60+", "Y_GE60", "60plus", "60+ years"],
    "5-9": ["05-Sep", "9-May"],
    "10-14": ["Oct-14", "14-Oct"],
    "<1": ["<1", "under 1 year"],
    "7": ["07", "7.0", "7 years"],
    "0-5 months": ["0-5  months"],
    "Adults": ["Adults"],
    "unknown": ["", "unk", "Unbekannt", "NA", "Not stated", "UNKNOWN"],
}


@pytest.mark.parametrize("label", SPELLINGS)
def test_a_band_of_ages_has_one_label(label):
    assert {tidy(text, of_ages=True) for text in SPELLINGS[label]} == {label}


def test_a_code_is_not_read_as_an_age():
    assert [tidy(text, of_ages=False) for text in ("007", "A1-2", "n/a")] == ["007", "A1-2", "unknown"]


@pytest.mark.parametrize(
    "labels",
    [
        ["<1", "1-4", "5-17", "18-49", "75+", "100+", "unknown"],
        ["0-5 months", "6-11 months", "12-23 months", "2-4"],
        ["female", "Male", "ward 2", "ward 10", "unknown"],
    ],
)
def test_labels_sort_by_age_and_then_by_their_words(labels):
    assert sorted(random.Random(0).sample(labels, len(labels)), key=in_order) == labels


def test_a_group_has_a_readable_source():
    names = [stratum_source("flu", label) for label in ("0-4", "60+", "<1", "Ward 2", "unknown")]
    assert names == ["flu@0-4", "flu@60plus", "flu@under1", "flu@ward-2", "flu@unknown"]
    assert [is_modelled(name) for name in ("unknown", *names)] == [True] * 5 + [False]


def test_any_label_gives_a_name_of_its_own_that_is_safe_as_a_file():
    chance = random.Random(1)
    labels = {"".join(chance.choices("ab./\\@+'*東é", k=chance.choice([1, 2, 3, 90]))) for _ in range(2000)}
    names = {stratum_source("flu", label) for label in labels}
    assert len(names) == len(labels)
    assert all(re.fullmatch(r"flu@[a-z0-9-]{1,39}", name) and feed_of(name) == "flu" for name in names)
