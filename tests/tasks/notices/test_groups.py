"""Age groups in notices and in `gammawatch alerts`."""

import json

import pytest

from tests.support.pipeline import day, run_without_models
from tests.support.processes import gammawatch
from tests.support.webhook import Webhook, webhook
from tests.tasks.ingest.strata.test_stored import GROUPS

pytestmark = pytest.mark.slow

# Only the infants' cases grow, and in the end enough to lift the total.
COUNTS = GROUPS | {"00-04": 10 * GROUPS["00-04"]}


def write(path, days):
    rows = COUNTS | {"total": sum(COUNTS.values())}
    lines = [f"{day(n)},Belgium,{age},{counts[n]}\n" for age, counts in rows.items() for n in range(days)]
    path.write_text("date,country,age,new_cases\n" + "".join(lines))
    return path


@pytest.fixture(scope="module")
def heard(tmp_path_factory):
    """The folder, each route's webhook, and the last run's notes."""
    root = tmp_path_factory.mktemp("groups")
    with webhook() as listener:
        hooks = {name: Webhook(listener.server, f"/{name}") for name in ("all", "infants", "brief")}
        routes = {
            "all": {"url": hooks["all"].url},
            "infants": {"url": hooks["infants"].url, "strata": ["0-4", "0-5"]},
            "brief": {"url": hooks["brief"].url, "strata": ["0-4"], "form": "brief"},
        }
        for days in (35, 60):
            sources = {"flu": {"split_by": "age", "ended": True}}
            summary = run_without_models(
                root / "data", {"flu": write(root / "flu.csv", days)}, sources=sources, routes=routes
            )
    return root, hooks, summary.notes


def test_only_a_route_that_asks_gets_a_groups_notices_and_they_name_the_group(heard):
    _, hooks, notes = heard
    sources = {name: sorted(one.split(":")[0] for one in hook.notice_ids) for name, hook in hooks.items()}
    assert (sources["all"], sources["infants"]) == (["flu"], ["flu", "flu@0-4"])
    assert "GROWTH in ages 0-4: Belgium" in hooks["infants"].messages[0]["message"]
    assert "\nBelgium (0-4): alert open since " in hooks["brief"].messages[0]["message"]
    assert "Route infants hears of the group '0-5', which no feed has; there are 0-4, 5-64, 65+." in notes


def test_a_regions_notice_names_the_group_that_leads(heard):
    for hook in heard[1].values():
        assert hook.messages[0]["message"].count("led by ages 0-4") == 1


@pytest.mark.parametrize(
    ("options", "source"),
    [((), "flu"), (("--stratum", "0-4"), "flu@0-4"), (("--source", "flu@0-4"), "flu@0-4")],
)
def test_a_groups_alerts_are_listed_only_when_asked_for(heard, options, source):
    done = gammawatch(
        "alerts", "--open", "--json", "--disease", "flu", "--data-dir", "data", *options, cwd=heard[0]
    )
    assert [alert["source"] for alert in json.loads(done.stdout)] == [source]
