"""The PyTorch copy, held to the compiled simulator."""

import gymnasium as gym
import numpy as np
import pytest
import torch

import mgym
from mgym_agents import DifferentiableEnv

ENVS = 6
SPARE = {"name": "spare", "capacity_kwh": 3, "max_charge_kw": 2, "max_discharge_kw": 1}
SPARE |= {"charge_efficiency": 0.8, "discharge_efficiency": 0.9, "wear_cost": 0.01}


def with_a_second_battery(site, times=1):
    sizes = {key: times * value for key, value in SPARE.items() if key.endswith(("kw", "kwh"))}
    return {"batteries": [*site.batteries, SPARE | sizes]}


def with_windows(site):
    evening = {"when": {"start": "17:00", "end": "21:00"}, "price": 4}
    return {"market": {"tariff": site.tariff.replace(demand=[*site.tariff.demand, evening])}}


CASES = {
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


@pytest.mark.parametrize("name", ["UrbanFullDay", "HomesMonth", "HomesBackup"])
def test_without_switches_its_gradient_is_the_simulators_slope(name):
    site = mgym.load_task(name).site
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
    np.testing.assert_allclose(slopes, (more - less) / 2e-7, rtol=1e-3)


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
