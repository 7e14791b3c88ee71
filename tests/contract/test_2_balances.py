"""Power balances and the ledger sums at every step, whatever the actions."""

from functools import cache
from itertools import cycle

import numpy as np
import pytest
import rainflow
from hypothesis import given
from hypothesis import strategies as st

from contract import faults
from mgym.data.site_days import days_of
from mgym.physics import placements, power_flow
from support import crowded_site, make, simulator_of, steps

entries = st.sampled_from([-1.0, 0.0, 1.0]) | st.floats(-1.5, 1.5)


env_for = cache(make)


@given(data=st.data())
def test_any_actions_keep_the_physics_and_the_books(day_task, data):
    assert_drawn_actions_balance(env_for(day_task), data)


@given(data=st.data())
def test_also_on_a_site_with_every_option(data):
    assert_drawn_actions_balance(env_for("UrbanFullDay", site=crowded_site()), data)


@pytest.mark.parametrize("fault", [faults.lossless_batteries, faults.free_discomfort])
def test_it_catches_wrong_physics_and_wrong_books(fault):
    with fault():
        env = make("UrbanFullDay")
    actions = cycle([[0.5, -1, 1, 0], [-0.5, -1, 1, 0]])
    assert_balanced(make("UrbanFullDay"), actions, "2021-05-08")
    with pytest.raises(AssertionError):
        assert_balanced(env, actions, "2021-05-08")


def assert_drawn_actions_balance(env, data):
    site, size = env.task.site, len(env.task.action_names)
    day = data.draw(st.sampled_from(days_of(site).dates.astype(str).tolist()))
    action = st.lists(entries, min_size=size, max_size=size)
    pattern = data.draw(st.lists(st.tuples(action, st.integers(1, 12)), min_size=1, max_size=8))
    actions = cycle([action for action, repeats in pattern for _ in range(repeats)])
    assert_balanced(env, actions, day)


def assert_balanced(env, actions, day):
    site, total = env.task.site, 0.0
    for _, reward, info in steps(env, lambda _: next(actions), day):
        assert reward == pytest.approx(-env.task.reward_scale * sum(info["ledger"].values()))
        total += reward
    simulator = simulator_of(env)
    for trajectory in (simulator.day_ahead_plan, simulator.record):
        assert_physical(site, trajectory)
    assert_within_supply_limits(site, simulator)
    expected = objective_from_the_trajectories(site, simulator)
    assert total == pytest.approx(-env.task.reward_scale * expected, rel=1e-9, abs=1e-8)


@pytest.mark.parametrize("task", ["BatterySizing", "VirtualStorageSizing"])
@given(seed=st.integers(0, 1000), action=st.tuples(entries, entries))
def test_any_size_costs_what_its_case_says(task, seed, action):
    env = make(task, observation="dict")
    case = env.task.case_of(env.reset(seed=seed)[0])
    (_, reward, ended, _, info), size = env.step(np.array(action)), env.task.sizes_for(action)
    if task == "BatterySizing":
        expected = case.present_cost(*size) / (365 * case.economics.years_worth)
    else:
        expected = case.cost(*size)
    assert ended
    assert sum(info["ledger"].values()) == pytest.approx(expected, rel=1e-9, abs=1e-9)
    assert reward == pytest.approx(-env.task.reward_scale * expected, rel=1e-9, abs=1e-9)


def assert_physical(site, trajectory):
    flows, cells, rooms = (
        trajectory.flows,
        trajectory.states["batteries"],
        trajectory.states["zones"],
    )
    hvac = rooms["power_kw"] @ [zone.rooms for zone in site.zones]
    pumps = trajectory.states["heat_pumps"]
    hvac += pumps["power_kw"] @ [pump.rooms for pump in site.heat_pumps]
    supply = flows["grid_kw"] + flows["pv_kw"] - flows["curtailed_kw"] + flows["unserved_kw"]
    supply += flows["wind_kw"] + trajectory.states["generators"]["power_kw"].sum(axis=-1)
    supply += trajectory.states["aggregators"]["interrupted_kw"].sum(axis=-1)
    demand = flows["load_kw"] + flows["losses_kw"] + hvac + cells["charge_kw"].sum(axis=-1)
    np.testing.assert_allclose(supply, demand, atol=1e-8)
    assert (
        (flows["curtailed_kw"] >= 0) & (flows["curtailed_kw"] <= flows["pv_kw"] + flows["wind_kw"])
    ).all()
    if site.grid.import_limit_kw is not None:
        assert flows["grid_kw"].max() <= site.grid.import_limit_kw + 1e-8
    if site.grid.export_limit_kw is not None:
        assert -flows["grid_kw"].min() <= site.grid.export_limit_kw + 1e-8
    for index, battery in enumerate(site.batteries):
        power, stored = cells["charge_kw"][..., index], cells["stored_kwh"][..., index]
        assert -battery.max_discharge_kw - 1e-9 <= power.min() <= power.max()
        assert power.max() <= battery.max_charge_kw + 1e-9
        assert battery.min_kwh - 1e-8 <= stored.min() <= stored.max() <= battery.max_kwh + 1e-8
        gain = np.where(power > 0, battery.charge_efficiency, 1 / battery.discharge_efficiency)
        gained = (gain * power * site.timing.interval_hours).cumsum(axis=0)
        np.testing.assert_allclose(stored, battery.initial_kwh + gained, atol=1e-8)
    for index, zone in enumerate(site.zones):
        power = rooms["power_kw"][..., index]
        assert ((power == 0) | ((zone.least_kw <= power) & (power <= zone.max_kw))).all()
    for index, pump in enumerate(site.heat_pumps):
        power = pumps["power_kw"][..., index]
        assert 0 <= power.min() <= power.max() <= pump.max_kw


def objective_from_the_trajectories(site, simulator):
    """docs/scoring.md over whole arrays, using none of the simulator's bookkeeping."""
    episode, real, hours = simulator.episodes[0], simulator.record, site.timing.interval_hours
    plan, row, flows = simulator.day_ahead_plan, simulator.day_ahead_rows[0], real.flows[:, 0]
    bid, offer = plan.flows["grid_kw"][:, row], plan.states["regulation"]["offer_kw"][0, row].sum()
    day_ahead = simulator.days.day_ahead_price[:, episode.day]
    real_time, fee = simulator.real_time_price[:, 0], site.grid.transmission_fee
    market = site.market

    def bill(kw, price):
        return hours * kw * np.where(kw > 0, price, price.clip(max=market.feed_in_price))

    settled = bill(flows["grid_kw"], real_time)
    settled -= bill(bid, day_ahead if market.real_time.reprices else real_time)
    money = np.sum(
        bill(bid, day_ahead) + settled + market.real_time.imbalance_charge * abs(settled)
    )
    money += hours * fee * flows["grid_kw"].clip(0).sum()
    money += hours * site.penalties.unserved * np.abs(flows["unserved_kw"]).sum()
    money += hours * site.penalties.deviation * day_ahead @ np.abs(flows["grid_kw"] - bid)
    money += hours * site.wind_maintenance_cost * flows["wind_kw"].sum()
    money += supply_cost(site, simulator) + (feeder_cost(site, simulator) if site.feeder else 0)
    if site.takes_orders:
        store, terms = site.virtual_store, simulator.days.order_terms[:, episode.day]
        orders = simulator.tables["orders"].orders_kw[:, 0]
        window = slice(store.start_hour, store.end_hour)
        delivered = terms["baseline_kw"] - flows["grid_kw"]
        paid = np.select(
            [orders > 0, orders < 0], [delivered.clip(max=1.1 * orders), delivered / 4]
        )
        fined = (np.abs(delivered - orders) - 0.1 * np.abs(orders)).clip(0)
        money += (terms["price"] * (fined - paid))[window].sum()
    if offer:
        service, hour = site.market.peak_regulation, np.arange(len(bid)) * hours
        window = (service.start_hour <= hour) & (hour < service.end_hour)
        short = window * (flows["baseline_kw"] + offer - flows["grid_kw"]).clip(0)
        money += hours * short @ (service.shortfall_price + real_time.clip(0))
        money -= service.price * service.hours * offer
    carbon = simulator.days.carbon[:, episode.day] * (site.carbon.price if site.carbon else 0)
    money += hours * carbon @ flows["grid_kw"].clip(0)
    dearest = max(*day_ahead, *real_time) + fee + carbon.max()
    end_price = site.penalties.day_end_markup * max(dearest, 0)
    for battery, end in zip(site.batteries, real.states["batteries"][-1, 0], strict=True):
        money += (
            (end_price + battery.wear_cost)
            * max(battery.initial_kwh - end.stored_kwh, 0)
            / battery.charge_efficiency
        )
    for index, battery in enumerate(site.batteries):
        cells = real.states["batteries"][:, 0, index]
        money += hours * battery.wear_cost * np.abs(cells["charge_kw"]).sum()
        money += hours * battery.holding_cost * cells["stored_kwh"].sum()
        money += ageing_cost(battery, cells["stored_kwh"]) if battery.ageing else 0
    for index, zone in enumerate(site.zones):
        rooms = real.states["zones"][:, 0, index]
        plain = simulator.tables["zones"].thermostat_ends[simulator.stage.kind, episode.day, index]
        outside = np.abs(rooms["air_c"] - rooms["air_c"].clip(zone.min_c, zone.max_c))
        outside += np.abs(rooms["mass_c"] - rooms["mass_c"].clip(zone.mass_min_c, zone.mass_max_c))
        switches = np.abs(np.diff(rooms["power_kw"] > 0, prepend=1)).sum()
        missing = zone.air_kwh_per_k * max(zone.sign * (plain.air_c - rooms[-1].air_c), 0)
        missing += zone.mass_kwh_per_k * max(zone.sign * (plain.mass_c - rooms[-1].mass_c), 0)
        money += zone.rooms * site.penalties.discomfort * hours * outside.sum()
        money += zone.rooms * (zone.switching_cost * switches + end_price * missing)
    return money + heat_pump_cost(site, simulator, end_price)


def ageing_cost(battery, stored_kwh):
    """By rainflow counting, with the cost of a cycle linear between 17 depths."""
    charge = np.array([battery.min_kwh, battery.initial_kwh, *stored_kwh]) / battery.capacity_kwh
    depths = np.linspace(0, battery.max_soc - battery.min_soc, 17)
    lives = depths**battery.ageing.exponent / battery.ageing.cycles
    return battery.replacement_cost * sum(
        np.interp(depth, depths, lives)
        for depth, _, count, first, last in rainflow.extract_cycles(charge)
        if count == 1 or charge[last] < charge[first]
    )


def heat_pump_cost(site, simulator, end_price):
    day, money = simulator.episodes[0].day, 0.0
    for index, pump in enumerate(site.heat_pumps):
        rooms = simulator.record.states["heat_pumps"][:, 0, index]
        heating_cop, cooling_cop = pump.cops(simulator.days.actual["outdoor_c"][:, day])
        cop = np.where(rooms["heat_kw"] > 0, heating_cop, -cooling_cop)
        np.testing.assert_allclose(rooms["heat_kw"], cop * rooms["power_kw"], atol=1e-12)
        plain = simulator.tables["heat_pumps"].thermostat_ends[simulator.stage.kind, day, index]
        sign, inside = np.sign(plain.heat_kw), rooms["air_c"].clip(pump.min_c, pump.max_c)
        kelvin_hours = site.timing.interval_hours * np.abs(rooms["air_c"] - inside).sum()
        missing_kj = pump.heat_capacity_kj_per_k * max(sign * (plain.air_c - rooms[-1].air_c), 0)
        mass_k = max(sign * (plain.mass_c - rooms[-1].mass_c), 0)
        missing_kj += pump.mass.heat_capacity_kj_per_k * mass_k
        worst = min(cop for _, cop in (pump.heating_cop if sign > 0 else pump.cooling_cop))
        money += pump.rooms * site.penalties.discomfort * kelvin_hours
        money += pump.rooms * end_price * missing_kj / 3600 / worst
    return money


def assert_within_supply_limits(site, simulator):
    real, plan, row = simulator.record, simulator.day_ahead_plan, simulator.day_ahead_rows[0]
    hours = site.timing.interval_hours
    for index, generator in enumerate(site.generators):
        power = np.r_[0, real.states["generators"]["power_kw"][:, 0, index]]
        assert ((power[1:] > 0) == (plan.states["generators"]["power_kw"][:, row, index] > 0)).all()
        assert ((power == 0) | ((generator.min_kw <= power) & (power <= generator.max_kw))).all()
        assert np.abs(np.diff(power)).max() <= generator.ramp_kw_per_hour * hours + 1e-9
        spells = np.diff(np.flatnonzero(np.diff(power > 0))) * hours
        assert (spells[::2] > generator.min_up_hours - 1e-9).all()
        assert (spells[1::2] > generator.min_down_hours - 1e-9).all()
    for index, aggregator in enumerate(site.aggregators):
        deals = real.states["aggregators"][:, 0, index]
        contracted = np.flatnonzero(deals["capacity_kw"]) * hours
        assert ((aggregator.start_hour <= contracted) & (contracted < aggregator.end_hour)).all()
        assert len(contracted) * hours <= aggregator.max_hours + 1e-9
        assert (deals["interrupted_kw"] <= deals["capacity_kw"]).all()


def supply_cost(site, simulator):
    real, hours, money = simulator.record, site.timing.interval_hours, 0.0
    held_kw = np.zeros(len(real.flows))
    for index, generator in enumerate(site.generators):
        power = real.states["generators"]["power_kw"][:, 0, index]
        per_hour = [generator.fuel_per_kw2h, generator.cost_per_kwh, generator.fuel_per_hour]
        changes = np.diff(power > 0, prepend=0)
        money += hours * np.polyval(per_hour, power) @ (power > 0)
        money += (
            generator.start_cost * (changes > 0).sum() + generator.stop_cost * (changes < 0).sum()
        )
        held_kw += (power > 0) * np.minimum(
            generator.max_kw - power, 10 * generator.ramp_kw_per_minute
        )
    for index, aggregator in enumerate(site.aggregators):
        rows = simulator.day_ahead_rows[0], simulator.episodes[0].plan_row, 0
        stages = zip((simulator.day_ahead_plan, simulator.plan, real), rows, strict=True)
        orders = np.diff(
            [each.states["aggregators"]["interrupted_kw"][:, at, index] for each, at in stages],
            axis=0,
            prepend=0,
        )
        reach_kw = np.inf
        if aggregator.within_load:  # orders lapse with the load, and are paid for all the same
            (at_its_bus,) = (at for at, load in enumerate(site.loads) if load.bus == aggregator.bus)
            reach_kw = simulator.days.sources_kw[:, simulator.episodes[0].day, at_its_bus]
            orders = orders.clip(0)
        assert orders.min() >= 0
        deals, prices = (
            real.states["aggregators"][:, 0, index],
            np.repeat(aggregator.hourly_prices, 12),
        )
        money += hours * prices @ (deals["capacity_kw"] + [5, 8, 10] @ orders)
        assert (deals["interrupted_kw"] <= reach_kw + 1e-6).all()
        held_kw += np.minimum(deals["capacity_kw"], reach_kw) - deals["interrupted_kw"]
    if site.reserve:
        for battery, cells in zip(site.batteries, real.states["batteries"][:, 0].T, strict=True):
            lasting_kw = 6 * (cells["stored_kwh"] - battery.min_kwh) * battery.discharge_efficiency
            held_kw += np.minimum(lasting_kw, battery.max_discharge_kw + cells["charge_kw"])
        money += hours * site.reserve.shortfall_price * (site.reserve.kw - held_kw).clip(0).sum()
    return money


def feeder_cost(site, simulator):
    real, feeder, flows = simulator.record, site.feeder, simulator.record.flows[:, 0]
    sources_kw = simulator.days.sources_kw[:, simulator.episodes[0].day].copy()
    sources_kw[:, len(site.loads) :] -= flows["curtailed_kw"][:, None]  # one turbine
    drawn_kw = [
        real.states["batteries"]["charge_kw"],
        -real.states["generators"]["power_kw"],
        -real.states["aggregators"]["interrupted_kw"],
    ]
    on_buses = np.array([np.equal(feeder.buses, asset.bus) for asset in site.controlled])
    kw = sources_kw @ placements(site)["kw"] + np.concatenate(drawn_kw, axis=2)[:, 0] @ on_buses
    flow = power_flow(feeder, kw, sources_kw @ placements(site)["kvar"])
    np.testing.assert_allclose(flow.losses_kw, flows["losses_kw"], atol=1e-4)
    outside = (
        np.abs(flow.voltage_pu**2 - flow.voltage_pu.clip(feeder.min_pu, feeder.max_pu) ** 2) / 2
    )
    limits = np.array([line.limit_kva or 1e9 for *_, line in feeder.branches])
    overload = (flow.current_kva[:, 1:] ** 2 - limits**2).clip(0) / (2 * limits)
    per_hour = site.penalties.voltage * outside.sum() + site.penalties.overload * overload.sum()
    return site.timing.interval_hours * per_hour
