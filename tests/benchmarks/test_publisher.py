"""A few simulated publishers, through successive real runs. `python -m benchmarks.publisher` runs many."""

import pytest

from benchmarks.publisher.habits import ONE_VALUE, TABLES, VERSIONED, Habits
from benchmarks.publisher.trial import trial

pytestmark = pytest.mark.slow

# Daily counts that skip days, a fall in coverage, and an archive of year-to-date totals in MMWR weeks.
SEEDS = (30, 108, 153)
# The last release has the first week of the new year.
WEEKS = 8


@pytest.fixture(scope="module")
def outcomes(tmp_path_factory):
    return trial(tmp_path_factory.mktemp("publishers"), SEEDS, WEEKS)


def test_the_stored_counts_are_the_published_ones_and_nothing_is_impossible(outcomes):
    assert [(each.seed, finding) for each in outcomes for finding in each.faults + each.refusals] == []


def test_growth_is_alerted_and_habits_bring_no_more_notices_than_chance(outcomes):
    assert [each.missed for each in outcomes] == [[]] * len(SEEDS)
    assert sum(len(each.false_notices) for each in outcomes) <= 1


def test_the_benchmarks_seeds_draw_every_habit_and_layout():
    drawn = [vars(Habits.drawn(seed)) for seed in range(48, 72)]
    assert all(any(each[name] for each in drawn) for name in drawn[0])
    assert {each["layout"] for each in drawn} == {*TABLES, *ONE_VALUE, *VERSIONED}
