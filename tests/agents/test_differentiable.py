"""The PyTorch copy, held to the compiled simulator."""

import json
import os
from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest
import torch

import mgym
from mgym.site.tariffs import Tariff
from mgym.toolkit import Recorder
from mgym_agents import DifferentiableEnv
from mgym_agents.agent import Agent
from mgym_agents.differentiable import Episodes, adjoint
from mgym_agents.learners import LEARNERS
from mgym_agents.matching import spaces_of
from mgym_agents.recipes import recipe_for

ENVS = 6
SAMPLES = Path(os.environ.get("MGYM_SAMPLES", "unset")).resolve() / "tariffs"
SPARE = {"name": "spare", "capacity_kwh": 3, "max_charge_kw": 2, "max_discharge_kw": 1}
SPARE |= {"charge_efficiency": 0.8, "discharge_efficiency": 0.9, "wear_cost": 0.01}


def with_a_second_battery(site, times=1):
    sizes = {key: times * value for key, value in SPARE.items() if key.endswith(("kw", "kwh"))}
    return {"batteries": [*site.batteries, SPARE | sizes]}


def with_windows(site):
    evening = {"when": {"start": "17:00", "end": "21:00"}, "price": 4}
    return {"market": {"tariff": site.tariff.replace(demand=[*site.tariff.demand, evening])}}


def blocks(first, *ends_and_prices):
    prices, ends = (first, *ends_and_prices[1::2]), (*ends_and_prices[::2], None)
    return [{"up_to": end, "price": price} for end, price in zip(ends, prices, strict=True)]


def under(**tariff):
    return lambda site: {"market": {"tariff": Tariff.from_mapping(tariff, "a test")}}


def by_quarter_hours(**tariff):
    shorter = {"timing": {"intraday_minutes": 15}, "calendar": {"episode_days": 7}}
    return lambda site: under(**tariff)(site) | shorter


EVENING = {"start": "16:30", "end": "21:00"}
TIERED = [
    {"when": EVENING, "blocks": blocks(0.3, 100, 0.4)},
    {"blocks": blocks(0.1, 50, 0.2, 200, 0.05)},
]
TARIFFS = {
    "net metering": under(
        energy=[{"when": EVENING, "price": 0.3}, {"price": 0.1}], netting="monthly"
    ),
    "net metering in blocks": under(energy=TIERED, netting="monthly", fixed_per_month=10),
    "blocks both ways": under(
        energy=TIERED, export=[{"blocks": blocks(0.08, 4, 0.02), "daily_blocks": True}]
    ),
    "a minimum": under(
        energy=TIERED,
        export=[{"price": 0.04}],
        demand=[{"price": 2}],
        minimum_per_month=110,
        fixed_per_day=0.2,
    ),
    "a minimum under net metering": under(energy=TIERED, netting="monthly", minimum_per_day=2),
    "peaks of an hour, in blocks": by_quarter_hours(
        energy=[{"price": 0.1}],
        demand=[{"blocks": blocks(5, 3, 9)}, {"when": EVENING, "price": 4}],
        demand_minutes=60,
    ),
}
CASES = {
    **{name: ("HomesMonth", changes) for name, changes in TARIFFS.items()},
    **{name: (name, dict) for name in ("UrbanDayAhead", "UrbanIntraday", "UrbanFullDay")},
    **{name: (name, dict) for name in ("ZeroExportIntraday-v1", "NordicIntraday")},
    **{name: (name, dict) for name in ("AirconDayAhead", "AirconIntraday-v1")},
    **{name: (name, dict) for name in ("VirtualStorageDispatch-v1", "HomesMonth", "HomesBackup")},
    "two batteries at limits": (
        "UrbanFullDay",
        lambda site: (
            with_a_second_battery(site, 200)
            | {"grid": {"import_limit_kw": 1200, "export_limit_kw": 300}}
        ),
    ),
    "two batteries off grid": (
        "HomesBackup",
        lambda site: (
            with_a_second_battery(site)
            | {"grid": {"import_limit_kw": 3}, "outages": {"per_year": 200, "mean_hours": 5}}
        ),
    ),
    "rooms alone, and a fine": (
        "UrbanFullDay",
        lambda site: {"batteries": [], "penalties": {"deviation": 0.5}},
    ),
    "an export price": (
        "UrbanFullDay",
        lambda site: {"market": {"export_price": [[0, 0.02], [11.5, -0.01], [15, 0.06]]}},
    ),
    "hourly settlement of an offer": (
        "UrbanFullDay",
        lambda site: {"market": {"real_time": {"settlement_minutes": 60}}},
    ),
    "a demand window": ("HomesMonth", with_windows),
}


def task_of(case):
    name, changes = CASES[case]
    site = mgym.load_task(name).site
    return mgym.load_task(name, site.replace(**changes(site)) if changes is not dict else None)


def compiled_ledger(task, actions, seed):
    """And the observations."""
    envs = gym.make_vec(task.id, ENVS, site=task.site)
    seen, ledger = [envs.reset(seed=seed)[0]], {}
    for action in actions:
        observations, *_, info = envs.step(action)
        seen.append(observations)
        for line in (each for each in info["ledger"] if not each.startswith("_")):
            ledger[line] = ledger.get(line, 0) + info["ledger"][line]
    return ledger, np.array(seen[:-1])


def lasting_actions(task, seed):
    """They last for some steps, so that stores fill and empty, and a third of them are zero."""
    generator, shape = np.random.default_rng(seed), (170, ENVS, len(task.action_names))
    actions = generator.uniform(-1.2, 1.2, shape) * (generator.random(shape) > 1 / 3)
    return actions.repeat(4, axis=0)


def copys_ledger(task, actions, seed, dtype=torch.float64):
    env, seen = DifferentiableEnv(task.id, ENVS, site=task.site, dtype=dtype), []

    def actor(observations):
        seen.append(observations)
        return actions[len(seen) - 1]

    return env.play(actor, seed), torch.stack(seen).detach().numpy()


@pytest.mark.parametrize("case", CASES)
def test_the_copy_books_and_observes_what_the_simulator_does(case):
    task = task_of(case)
    actions = lasting_actions(task, 0)
    if "offer" in task.action_names:  # which this plan backs
        actions[:11, :2], actions[11:14, :2] = -0.2, 0.6
    ledger, seen = copys_ledger(task, torch.tensor(actions), 3)
    expected, expected_seen = compiled_ledger(task, actions[: len(seen)], 3)
    np.testing.assert_allclose(seen, expected_seen, atol=1e-5)
    assert list(ledger) == list(expected)
    for line, costs in ledger.items():
        np.testing.assert_allclose(costs, expected[line], rtol=1e-6, atol=1e-6, err_msg=line)
    if "offer" in task.action_names:
        assert expected["peak_regulation"].any()
    if "minimum" in case:
        assert 0 < (expected["fixed"] > expected["fixed"].min() + 1).sum() < ENVS


@pytest.mark.parametrize(
    "case", ["UrbanIntraday", "NordicIntraday", "UrbanFullDay", "UrbanDayAhead", "a minimum"]
)
def test_its_steps_are_the_simulators(case):
    task = task_of(case)
    copy = DifferentiableEnv(task.id, ENVS, site=task.site, dtype=torch.float64)
    envs, rewards = gym.make_vec(task.id, ENVS, site=task.site), []
    seen, expected = copy.reset(seed=3)[0], envs.reset(seed=3)[0]
    for action in lasting_actions(task, 0):
        np.testing.assert_allclose(seen, expected, atol=1e-5)
        seen, ours, ended, cut_short, info = copy.step(torch.tensor(action))
        expected, theirs, expected_end, _, expected_info = envs.step(action)
        rewards.append((ours, theirs))
        np.testing.assert_equal((ended.numpy(), cut_short.numpy()), (expected_end, False))
        for line in () if task.plans else info["ledger"].keys() - {"fixed"}:
            np.testing.assert_allclose(
                info["ledger"][line], expected_info["ledger"][line], atol=1e-4
            )
        if ended.all():
            break
    np.testing.assert_allclose(*np.sum(rewards, axis=0), rtol=1e-6)
    with pytest.raises(gym.error.ResetNeeded):
        copy.step(torch.tensor(action))


@pytest.mark.parametrize("name", ["UrbanFullDay", "HomesMonth"])
def test_gradients_end_where_it_was_detached_and_values_go_on(name):
    env = DifferentiableEnv(name, 2, episode_days=5 if "Homes" in name else None)
    actor = torch.nn.Linear(len(env.observation_names), len(env.task.action_names))
    whole = sum(env.play(lambda seen: actor(seen).tanh(), 0).values()).detach()
    seen, rewards, slopes = env.reset(seed=0)[0], [], []
    for window in range(8):  # a second pass through one graph would raise
        for _ in range(15):
            seen, reward, ended, *_ = env.step(actor(seen).tanh())
            rewards.append(reward)
        loss = seen.sum() + torch.stack(rewards[15 * window :]).sum()
        slopes.append(torch.autograd.grad(loss, actor.bias)[0])
        seen = env.detach()
    assert ended.all()
    assert all(each.any() for each in slopes)
    torch.testing.assert_close(-sum(rewards) / env.task.reward_scale, whole, rtol=1e-4, atol=0)


def test_a_reset_without_a_seed_starts_other_episodes():
    env = DifferentiableEnv("UrbanIntraday", 4)
    first, second, again = env.reset(seed=0)[0], env.reset()[0], env.reset(seed=0)[0]
    assert first.equal(again)
    assert not any(row.equal(other) for row in first for other in second)
    env.play(lambda seen: seen.new_zeros(4, 3), seed=77)
    assert env.reset()[0].equal(second)


@pytest.mark.parametrize("case", CASES)
def test_the_adjoint_gives_the_slopes_that_a_graph_of_all_steps_does(case, monkeypatch):
    """Under a policy that responds to the entries which actions change."""
    monkeypatch.setattr(adjoint, "_STATES_AT_ONCE", 1000)
    task, generator = task_of(case), np.random.default_rng(0)
    env = DifferentiableEnv(task.id, ENVS, site=task.site, dtype=torch.float64)
    gains = torch.tensor(
        generator.normal(0, 0.05, (len(task.action_names), len(env.observation_names)))
    )
    offsets = torch.tensor(
        generator.uniform(-0.5, 0.5, (672, ENVS, len(gains))), requires_grad=True
    )

    def actor():
        each = iter(offsets.unbind())
        return lambda seen: next(each) + seen @ gains.T

    def feedback(calls, places):
        return places, gains[None, :, places, None]

    expected = sum(env.play(actor(), 3).values())
    expected.sum().backward()
    recording = Recorder(task, "train", ENVS).record(3)
    episodes = Episodes(task, recording, env.observation_names, gains)
    costs, slopes = adjoint.cost_and_slopes(task, episodes, actor(), feedback)
    torch.testing.assert_close(costs, expected)
    assert slopes.any()
    torch.testing.assert_close(slopes, offsets.grad[: len(recording.vectors)])


@pytest.mark.skipif(not SAMPLES.is_dir(), reason="MGYM_SAMPLES names no folder with tariffs")
def test_under_real_tariffs_its_bill_is_the_simulators_and_gradients_lower_it():
    sizes = {"capacity_kwh": 800, "max_charge_kw": 300, "max_discharge_kw": 300}
    home = mgym.load_site("home")
    site = home.replace(
        timezone="America/Phoenix",
        loads=[
            {
                "name": "meter",
                "profile": {
                    "file": str(SAMPLES / "made_up_meter_2018.csv"),
                    "timezone": "America/Phoenix",
                },
            }
        ],
        batteries=[home.batteries[0].replace(**sizes)],
        timing={"intraday_minutes": 15},
        calendar={"episode_days": 2},
    )
    for case in json.loads((SAMPLES / "expected.json").read_bytes())["tariffs"]:
        task = mgym.load_task(
            "HomesMonth", site.replace(market={"tariff": str(SAMPLES / case["file"])})
        )
        actions = lasting_actions(task, 0)
        ledger, seen = copys_ledger(task, torch.tensor(actions), 3)
        for line, costs in compiled_ledger(task, actions[: len(seen)], 3)[0].items():
            np.testing.assert_allclose(ledger[line], costs, rtol=1e-6, err_msg=case["file"])
        short = {"steps": 150_000, "envs": 32, "validations": 1, "arguments": {"batch_size": 2048}}
        learner = LEARNERS["apg"](task, recipe_for("apg", task, short), 0)
        before = Agent(spaces_of(task), learner.network())
        learner.learn(0)
        bills = [
            mgym.evaluate(task.id, each, site=task.site, split="validation", bound=False).objective
            for each in (before, Agent(spaces_of(task), learner.network()))
        ]
        assert bills[1] < bills[0], case["file"]


@pytest.mark.parametrize("case", ["UrbanFullDay", "HomesMonth", "HomesBackup", *TARIFFS])
def test_without_switches_its_gradient_is_the_simulators_slope(case):
    name, site = task_of(case).id, task_of(case).site
    zones = [zone.replace(min_kw=0, switching_cost=0) for zone in site.zones]
    task, generator = mgym.load_task(name, site.replace(zones=zones)), np.random.default_rng(1)
    actions = torch.tensor(generator.uniform(-0.4, 0.4, (672, ENVS, len(task.action_names))))
    ledger, seen = copys_ledger(task, actions.requires_grad_(), 5)
    sum(ledger.values()).sum().backward()
    played, way = actions.detach().numpy()[: len(seen)], generator.normal(size=actions.shape)
    more, less = (
        sum(compiled_ledger(task, played + step * way[: len(seen)], 5)[0].values())
        for step in (1e-7, -1e-7)
    )
    slopes = (actions.grad.numpy() * way).sum(axis=(0, 2))
    np.testing.assert_allclose(slopes, (more - less) / 2e-7, rtol=1e-3, atol=1e-6)


@pytest.mark.parametrize("name", ["UrbanFullDay", "AirconDayAhead", "HomesBackup"])
def test_it_keeps_every_tensor_on_the_device_that_it_is_given(name):
    """`meta` has no values, and refuses to meet a tensor that was left on the processor."""
    env = DifferentiableEnv(name, 2, device="meta", episode_days=1 if "Homes" in name else None)
    actor = torch.nn.Linear(len(env.observation_names), len(env.task.action_names), device="meta")
    sum(env.play(actor, 0).values()).sum().backward()
    assert actor.weight.grad.device.type == "meta"


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("FeederRealTime", {}, "generators, aggregators, reserve, feeder, an hour-ahead stage"),
        ("IslandWeek", {}, "ageing, generators, reserve, islands.*--algo tppo"),
        ("ChargingWeek", {}, "chargers, a carbon price"),
        ("BatterySizing", {}, "sizing"),
        ("HomesMonth", {"episode_days": 40}, "several billing periods"),
        ("UrbanIntraday", {"split": "sealed"}, "no series to record"),
    ],
)
def test_what_it_lacks_is_refused_by_name(name, options, message):
    with pytest.raises(mgym.InputError, match=message):
        DifferentiableEnv(name, 2, **options)


def test_an_action_of_the_wrong_shape_is_refused():
    with pytest.raises(mgym.InputError, match=r"shape \(2, 3\), not \(2, 46\)"):
        DifferentiableEnv("UrbanIntraday", 2).play(lambda seen: seen, 0)
