"""The controller behind a network's thresholds, against what the simulator then does."""

import json
from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest

import mgym
from long_sites import LOSSLESS, heated_home
from mgym_agents import load_agent
from mgym_agents.archives import read_arrays, write_arrays
from mgym_agents.recipes import recipe_for
from mgym_agents.shipped import best_algorithm, shipped_agents
from mgym_agents.thresholds import Thresholds
from mgym_agents.training import train
from support import TASKS, constructed_days, heat_pump_site, ledger_of, make, simulator_of

ENVS = 8


def played(name, chosen, site=None):
    """By step and env: the flows, and each entry of the observation before the step."""
    envs = gym.make_vec(mgym.load_task(name).id, ENVS, site=site)
    names, simulator = envs.observation_names, envs._episodes.simulator
    head = Thresholds.of(envs.task, names)
    assert set(chosen) <= set(head.output_names)
    outputs = np.tile([chosen.get(each, 0.0) for each in head.output_names], (ENVS, 1))
    observations, flows, ended = [envs.reset(seed=0)[0]], [], [False]
    while not ended[0]:
        seen, _, ended, *_ = envs.step(head(outputs, observations[-1]))
        observations.append(seen)
        flows.append(np.array(simulator.flows))
    return np.array(flows), dict(zip(names, np.moveaxis(observations, 2, 0), strict=True))


def has_room(flows, seen, most_kw):
    return (np.abs(seen["battery.soc"][1:]) < 0.999) & (
        np.abs(flows["charge_kw"]) < 0.999 * most_kw
    )


def test_a_battery_keeps_the_import_between_zero_and_its_cap_while_it_can():
    flows, seen = played("HomesMonth", {"battery.when_dear": 9, "battery.when_cheap": 9})
    cap_kw = (5 / seen["controlled_power"] * np.maximum(seen["peak"], 1))[:-1]
    free, grid_kw = has_room(flows, seen, 5), flows["grid_kw"]
    assert (grid_kw[free] > -1e-3).all()
    assert (grid_kw[free] < cap_kw[free] + 1e-3).all()
    net_kw = flows["load_kw"] - flows["pv_kw"]
    assert (net_kw[free] < -1).any()
    assert (net_kw[free] > cap_kw[free] + 1).any()


def test_with_no_spread_it_goes_to_its_threshold_and_rests_there():
    chosen = {"battery.when_dear": -9, "battery.when_cheap": -9, "battery.charge": 0.7}
    _, seen = played("HomesMonth", chosen)
    np.testing.assert_allclose(seen["battery.soc"][2:], 0.7 - 0.2, atol=1e-3)


def test_an_order_is_met_within_its_tolerance_while_the_battery_can():
    site = mgym.load_task("VirtualStorageDispatch").site
    exact = site.replace(forecast_errors={each: {"first_step": 0} for each in ("load", "pv")})
    chosen = {"battery.when_dear": 99, "battery.when_cheap": 99}
    flows, seen = played("VirtualStorageDispatch", chosen, exact)
    unit_kw = mgym.toolkit.power_unit_kw(site)
    taken = has_room(flows, seen, 100) & (seen["taking_orders"][:-1] > 0)
    missed_kw = np.abs(flows["charge_kw"] - unit_kw * seen["charge_to_meet_order"][:-1])
    assert taken.sum() > 40
    assert (missed_kw <= 0.1 * unit_kw * np.abs(seen["order"][:-1]) + 0.02)[taken].all()


def test_generators_and_the_battery_hold_the_bid_but_for_the_change_in_losses():
    chosen = {"battery.when_dear": 9, "battery.when_cheap": 9, "keep_reserve": -9}
    flows, seen = played("FeederRealTime", chosen)
    free = has_room(flows, seen, 50) & (seen["plan_over_bid"][:-1] < 5)  # where it is not clipped
    assert np.abs(flows["grid_kw"] - flows["bid_kw"])[free].max() < 2
    assert np.abs(seen["imbalance"][:-1][free]).max() > 1  # which is over 18 kW


def test_vehicles_stay_under_the_cap():
    flows, _ = played("ChargingWeek", {"cap": -1.5, "urgency": -9, "laxity": 9 / 4})
    assert 14 < flows["grid_kw"].max() < 15.01  # a quarter of 60% of the limit


def test_rooms_are_comfortable_and_the_battery_is_back_by_midnight_whatever_the_outputs():
    chosen = {"battery.charge": -50, "residents.setpoint": -50, "residents.setback": 50}
    _, seen = played("UrbanIntraday", chosen)
    assert seen["battery.soc"].min() == pytest.approx(-1, abs=1e-3)
    np.testing.assert_allclose(seen["battery.soc"][-1], 0, atol=1e-3)
    assert seen["residents.air"].min() > -1e-3


@pytest.mark.parametrize("name", [each for each in TASKS if "Sizing" not in each])
def test_any_outputs_give_actions_within_bounds(name):
    envs, generator = gym.make_vec(name, ENVS), np.random.default_rng(0)
    head, (seen, _) = Thresholds.of(envs.task, envs.observation_names), envs.reset(seed=0)
    for _ in range(24):
        actions = head(generator.standard_cauchy((ENVS, len(head.output_names))), seen)
        assert (np.abs(actions) <= 1).all()
        assert np.isfinite(head.inputs(seen)).all()
        seen, *_ = envs.step(actions)


def test_its_slopes_are_those_of_a_battery_that_heads_for_its_threshold():
    """From empty to -0.2 of a range of 2, at 3.2 kWh for each 1, and 95% into 5 kW."""
    env = gym.make("mgym/HomesMonth-v0").unwrapped
    head, (seen, _) = Thresholds.of(env.task, env.observation_names), env.reset(seed=0)
    outputs = np.array([[9.0 * (name == "cap") for name in head.output_names]])
    soc = np.array([env.observation_names.index("battery.soc")])
    slopes = [*head.slopes(outputs, seen[None])[0, 0], *head.slopes(outputs, seen[None], soc)[0, 0]]
    by_name, per_soc = dict(zip((*head.output_names, "soc"), slopes, strict=True)), 3.2 / 0.95 / 5
    expected = {"battery.charge": per_soc, "battery.rest": -per_soc / 2, "soc": -per_soc}
    assert by_name == pytest.approx(dict.fromkeys(by_name, 0) | expected, abs=1e-6)


def test_on_another_site_an_agent_takes_that_sites_sizes():
    task = mgym.load_task("HomesMonth")
    agent, (battery,) = shipped_agents(task, "apg")[0], task.site.batteries
    larger = task.site.replace(batteries=[battery.replace(capacity_kwh=20)])
    agent.reset(mgym.load_task(task.id, larger), 0)
    assert agent.network.head.tables.batteries["half_kwh"] == 10


@pytest.mark.parametrize("name", ["UrbanFullDay", "VirtualStorageDispatch-v1", "ChargingWeek"])
def test_one_env_alone_gets_the_action_that_it_gets_in_a_batch(name):
    task = mgym.load_task(name)
    agent = shipped_agents(task, best_algorithm(task))[0]
    agent.reset(task, 0)
    batch = gym.make_vec(task.id, 2, observation=agent.observation)
    alone = gym.make(task.id, observation=agent.observation)
    seen, own, taken = batch.reset(seed=3)[0], alone.reset(seed=3)[0], []
    for _ in range(23 if "Storage" in name else 60):
        taken.append(agent.act(seen))
        np.testing.assert_allclose(agent.act(own), taken[-1][0], atol=1e-6)
        seen, own = batch.step(taken[-1])[0], alone.step(taken[-1][0])[0]
    assert np.any(taken)


def point_outside(arrays):
    arrays["batteries"]["action"] = 10**9


def lose_a_field(arrays):
    arrays["site"] = np.zeros(1, arrays["site"].dtype.descr[1:])


def lose_an_output(arrays):
    arrays["weights_2"], arrays["biases_2"] = arrays["weights_2"][:, 1:], arrays["biases_2"][1:]


def point_at_no_zone(arrays):
    arrays["switches"]["zone"] = 5


def lose_the_terms(arrays):
    del arrays["terms"]


PLAIN, WEIGHING = ("HomesMonth", "apg", 2), ("AirconIntraday-v1", "tppo", 4)


@pytest.mark.parametrize(
    ("name", "algorithm", "stored_as", "damage"),
    [
        *((*PLAIN, each) for each in (point_outside, lose_a_field, lose_an_output)),
        *((*WEIGHING, each) for each in (point_at_no_zone, lose_the_terms)),
    ],
)
def test_damaged_tables_are_refused_before_compiled_code_reads_them(
    name, algorithm, stored_as, damage, tmp_path
):
    shipped_agents(mgym.load_task(name), algorithm)[0].save(tmp_path)
    assert json.loads((tmp_path / "agent.json").read_bytes())["format"] == stored_as
    load_agent(tmp_path)
    arrays = read_arrays(tmp_path / "weights.npz")
    damage(arrays)
    write_arrays(tmp_path / "weights.npz", arrays)
    with pytest.raises(mgym.InputError, match="is damaged"):
        load_agent(tmp_path)


PUMP = heated_home(0).heat_pumps[0].name


@pytest.mark.parametrize("outdoor_c", [0, 7.5, 35])
def test_a_battery_keeps_the_band_beside_a_heat_pump(outdoor_c):
    """With the pump's draw left out, the battery would cover only the fixed load."""
    battery = LOSSLESS | {"capacity_kwh": 1000}
    site = heated_home(outdoor_c, [-4, -3, -5], batteries=[battery])
    chosen = {"battery.when_cheap": 9, "battery.rest": 9, f"{PUMP}.level": 0.2}
    flows, _ = played("HomesMonth", chosen, site)
    assert flows["flexible_kw"].min() > 0.5
    np.testing.assert_allclose(flows["grid_kw"], 0, atol=0.01)


@pytest.mark.parametrize(("outdoor_c", "stores"), [(7, np.greater), (35, np.less)])
def test_with_no_battery_rooms_take_a_surplus_and_no_more(outdoor_c, stores):
    site = heated_home(outdoor_c, [1] * 12 + [-1.3] + [1] * 11)
    flows, seen = played("HomesMonth", {f"{PUMP}.when_cheap": 9}, site)
    np.testing.assert_allclose(flows["grid_kw"][12], -0.005, atol=0.005)
    air = seen[f"{PUMP}.air"]
    np.testing.assert_allclose(air[:13], outdoor_c > 22, atol=1e-3)
    assert stores(air[13], air[12]).all()


@pytest.mark.parametrize(("outdoor_c", "cheap_c", "full_c"), [(7, 20, 24), (35, 24, 20)])
@pytest.mark.parametrize("planned", [-9, 9])
def test_on_a_single_day_a_pump_goes_to_its_level_whatever_was_planned(
    outdoor_c, cheap_c, full_c, planned
):
    site = heat_pump_site(heat_pumps=[heated_home(0).heat_pumps[0].replace(max_kw=9)])
    days = constructed_days(site, 0.05, outdoor_c=outdoor_c, irradiance_kw_m2=0, pv_kw=0)
    env = make("UrbanFullDay", days, site=site)
    head = Thresholds.of(env.task, env.observation_names)
    is_level = np.array(head.output_names) == f"{PUMP}.level"
    plans = env.observation_names.index("planning")
    ledger_of(env, lambda seen: head(is_level * (planned if seen[plans] else -planned), seen))
    air_c = simulator_of(env).record.states["heat_pumps"]["air_c"][48:, 0]
    np.testing.assert_allclose(air_c, cheap_c if planned > 0 else full_c, atol=0.01)


def test_an_agent_with_a_heat_pump_is_stored_in_format_3_and_plays_as_it_was_trained(tmp_path):
    task = mgym.load_task(
        "HomesMonth", Path(__file__).parents[1] / "released/0.2.0/pumps/house.yaml"
    )
    tiny = {"steps": 1, "envs": 8, "envs_per_day": 1, "validations": 1, "layers": [8]}
    recipe = recipe_for("tppo", task, tiny | {"arguments": {"batch_size": 32}})
    trained = train(task, "tppo", recipe, 0, tmp_path).description["validation"]["objective"]
    assert json.loads((tmp_path / "agent.json").read_bytes())["format"] == 3
    result = mgym.evaluate(task.id, tmp_path, site=task.site, split="validation")
    assert result.objective == pytest.approx(trained)
