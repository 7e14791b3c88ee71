"""`mgym front`, and the fronts that ship."""

import json

import pytest

import mgym
from mgym.evaluation.fronts import Front, Point
from support import run_command


def test_two_prices_mix_to_the_least_cost_at_an_amount():
    points = [Point(price=0, amount=x, cost=y) for x, y in ((1, 10), (2, 9.5), (3, 6), (9, 7))]
    front = Front.model_construct(against="comfort", points={"own": points})
    assert [front.least_cost("own", most) for most in (0.5, 0.9999, 2, 3, 99)] == [
        None,
        10,
        8,
        6,
        6,
    ]


def swept(folder, task, *options):
    return json.loads(run_command("front", task, *options, "--days", 2, "--out", folder, "--json"))


def test_dearer_discomfort_buys_comfort_and_an_agent_is_one_point(tmp_path):
    options = ("--policy", "mpc", "--policy", "agent", "--price", 0.003, "--price", 3)
    points = swept(tmp_path, "UrbanIntraday", *options)["points"]
    assert [(name, len(own)) for name, own in points.items()] == [
        *(("mpc", 3), ("agent", 1), ("hindsight", 3))
    ]
    for cheap, _, dear in (points["mpc"], points["hindsight"]):
        assert cheap["amount"] > dear["amount"]
        assert cheap["cost"] < dear["cost"]
    agent = mgym.evaluate("UrbanIntraday", "agent", split="validation", days=2, bound=False)
    paid = sum(each.ledger["discomfort"] for each in agent.episodes) / 2
    expected = {"price": 0.1, "amount": agent.discomfort, "cost": agent.objective - paid}
    assert points["agent"] == [pytest.approx(expected)]
    assert (tmp_path / "front.png").read_bytes().startswith(b"\x89PNG")


def test_dearer_curtailment_is_avoided(tmp_path):
    options = ("--policy", "rule", "--against", "curtailment", "--price", 0.5)
    free, priced = swept(tmp_path, "ZeroExportIntraday-v1", *options)["points"]["hindsight"]
    assert (free["price"], priced["price"]) == (0, 0.5)
    assert free["amount"] > priced["amount"]


def test_mpc_does_not_plan_to_burn_what_it_would_curtail():
    options = {"split": "validation", "days": 4, "episode_days": 2, "bound": False}
    priced = mgym.load_task("IslandWeek").site.replace(penalties={"curtailment": 3})
    free, dear = (
        mgym.evaluate("IslandWeek", "mpc", site=each, **options) for each in (None, priced)
    )
    assert dear.curtailment < 0.95 * free.curtailment


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        (["HomesMonth"], "has no rooms"),
        (["HomesMonth", "--against", "curtailment"], "never curtails"),
        (["UrbanIntraday", "--against", "carbon"], "Unknown --against 'carbon'"),
        (["UrbanIntraday", "--price", -1], "penalties.discomfort"),
        (
            ["ZeroExportIntraday-v1", "--against", "curtailment", "--policy", "stochastic"],
            "not model",
        ),
        (["BatterySizing"], "has no front"),
    ],
)
def test_a_front_that_cannot_be_swept_is_refused(asked, message, tmp_path):
    with pytest.raises(mgym.InputError, match=message):
        swept(tmp_path, *asked, "--policy", "rule")
