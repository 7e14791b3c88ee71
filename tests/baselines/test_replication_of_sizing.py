from dataclasses import replace

import numpy as np
import pytest

import mgym
from mgym.site.sizing import BatterySizing
from mgym.sizing import BatteryCase, StoreCase
from mgym_baselines.papers.lee import cases as lee_cases
from mgym_baselines.papers.lee import replication as lee
from mgym_baselines.papers.lee import sweep as lee_sweep
from mgym_baselines.papers.lee.benders import SecondStage, papers_orders
from mgym_baselines.papers.sweeps import ranges
from mgym_baselines.papers.xie import replication as xie
from mgym_baselines.papers.xie import sweep as xie_sweep
from mgym_baselines.papers.xie.method import battery_case
from mgym_baselines.sizing.cases import representative_days, store_case
from mgym_baselines.sizing.optimum import Size, joint_size

STORE = mgym.load_site("virtual_store").replace(virtual_store={"scenarios": 12})
HOMES = mgym.load_site("homes")


def test_a_value_that_fails_splits_a_range():
    assert ranges([(5, True), (1, True), (2, True), (3, True), (4, False)]) == "1 to 3 or 5"
    assert ranges([(1, False)]) == ""


def flat_day(site, demand_kw=50.0):
    """The load is its baseline, and a fine is ten times the tariff."""
    return StoreCase(site, *(np.full(24, value) for value in (demand_kw, 0.1, demand_kw, 1.0)))


def test_a_large_battery_meets_every_order_and_none_meets_only_those_to_rest():
    assert lee_cases.outcome(flat_day(STORE), (30, 40)).hours_met.tolist() == [11] * 12
    stuck = STORE.batteries[0].replace(max_charge_kw=1e-6, max_discharge_kw=1e-6)
    case = flat_day(STORE.replace(batteries=[stuck]))
    # Doing nothing misses an order by the 90% beyond its tolerance, and the meter forgives 1 kW.
    resting = (0.9 * np.abs(case.orders_kw(30, 40)[:, 3:14]) <= 1).sum(axis=1)
    assert resting.max() < 11
    assert lee_cases.outcome(case, (30, 40)).hours_met.tolist() == resting.tolist()


def test_a_day_whose_limits_cannot_be_kept_meets_no_order():
    beyond_the_grid = lee_cases.outcome(flat_day(STORE, demand_kw=200.0), (30, 40))
    assert beyond_the_grid.saving == -np.inf
    assert beyond_the_grid.hours_met.tolist() == [0] * 12


def test_a_cut_slopes_up_only_if_the_orders_follow_the_size():
    """Charging costs all that discharging earns, so larger orders lose more."""
    case, size = flat_day(STORE.replace(virtual_store={"charge_share": 1})), np.array([30.0, 40.0])
    slopes = papers_orders(case)(size)
    _, cost, following = SecondStage(case, slopes).cut(size)
    _, same_cost, held = SecondStage(case, slopes, drawn_for=size).cut(size)
    assert same_cost == pytest.approx(cost)
    assert following @ size > 1
    assert (held <= 1e-9).all()


def test_forecasts_change_only_the_demand():
    typical, day = store_case(STORE)
    (forecast,), (actual,) = (
        cases(STORE, [day]) for cases in (lee_cases.forecast_cases, lee_cases.actual_cases)
    )
    assert actual.demand_kw == pytest.approx(typical.demand_kw)
    assert 0.5 < np.abs(forecast.demand_kw - actual.demand_kw).mean() < 10
    assert forecast.baseline_kw == pytest.approx(typical.baseline_kw)


def test_each_swept_input_changes_the_cost_but_at_the_sites_own_value():
    typical, day = store_case(STORE)
    for each, own in zip(lee_sweep.INPUTS, (1, 0.25, 0.1, 0, 60), strict=True):
        costs = {value: each.case_with(STORE, day, value).cost(30, 40) for value in each.values}
        same = [value for value, cost in costs.items() if abs(cost - typical.cost(30, 40)) < 1e-6]
        assert same == [own]


def test_lees_ranges_and_agreement_come_from_the_trials():
    def trial(load_kw, size, hours, saving, searched):
        outcome = lee_cases.Outcome(saving, np.array([hours]))
        return lee_sweep.Trial(lee_sweep.INPUTS[-1], load_kw, 0, size, outcome, searched, 0.0)

    papers, full = Size(36, 45, 0), Size(100, 350, 0)
    trials = [
        trial(1, papers, 11, 2.0, full),
        trial(2, papers, 9, -2.0, full),
        trial(3, None, 0, -np.inf, full),
        trial(4, Size(60, 45, 0), 11, -2.0, papers),
    ]
    best, small = lee._size_claims(flat_day(STORE), full, trials)
    assert best.holds_for == "a mean load of 1 to 2 kW"
    assert small.holds_for == "a mean load of 1 to 2 or 4 kW"
    assert "orders of 11: Load 1. " in best.cause
    assert "in 1 of the 2. In 1, a grid search" in best.cause
    assert [each.verdict for each in lee._size_claims(flat_day(STORE), full, trials[2:3])] == [
        "contradicted"
    ] * 2


def lossless_day(demand_kw, price, **economics):
    """Two steps of twelve hours. The feed-in price is 0.02."""
    lossless = {"charge_efficiency": 1, "discharge_efficiency": 1, "self_discharge_per_day": 0}
    economics = BatterySizing(**lossless, **economics)
    return BatteryCase(HOMES, economics, np.array([demand_kw]), np.array([price]), np.ones(1))


def test_sales_and_peak_purchases_are_what_the_battery_leaves():
    """It moves 60% of 100 kWh, from a surplus of 120 kWh to a peak demand of 240 kWh."""
    case, size = lossless_day([-10.0, 20.0], [0.1, 0.2]), Size(50, 100, 0)
    assert xie_sweep.sold_kwh(case, size) == pytest.approx(60, abs=1e-3)
    assert xie_sweep.bought_at_peak_kwh(case, size) == pytest.approx(180, abs=1e-3)
    tripled = xie_sweep.with_tariff(case, 3).yearly_bill(50, 100)
    assert tripled == pytest.approx(3 * 365 * (180 * 0.2 - 60 * 0.02))


def test_a_free_first_charge_makes_a_battery_pay_on_a_flat_tariff():
    """From 50% down to 20%, a battery of 800 kWh serves the day's 240 kWh."""
    case = lossless_day([10.0, 10.0], [0.2, 0.2], energy_cost=30, power_cost=30)
    assert joint_size(case)[:2] == pytest.approx((0, 0))
    assert joint_size(case, start_soc=0.5)[:2] == pytest.approx((10, 800))


def test_a_rescheduled_demand_has_the_air_conditioners_but_not_the_battery():
    (case, _), ((view,), _, _) = battery_case(HOMES, 1), representative_days(HOMES, 1)
    (demand_kw,) = xie_sweep.rescheduled(case, view, 1400, 6900).demand_kw
    cooling_kw = demand_kw - view["load_kw"] + view["pv_kw"]
    assert not np.allclose(demand_kw, case.demand_kw[0])
    assert cooling_kw.min() > -1e-3
    assert cooling_kw.max() < sum(zone.rooms * zone.max_kw for zone in HOMES.zones) + 1e-3


def test_the_total_saturates_only_if_a_further_battery_is_nearly_free():
    dear = lossless_day([-10.0, 20.0], [0.1, 0.2], energy_cost=50, energy_upkeep=0)
    free = {"energy_cost": 0.01, "power_cost": 0.01, "power_upkeep": 0}
    cheap = replace(dear, economics=dear.economics.replace(**free))
    size = Size(20, 400, 0)  # enough for the whole peak
    assert joint_size(dear)[:2] == pytest.approx(size[:2])
    assert not xie._saturates(dear, size)
    assert xie._saturates(cheap, size)


@pytest.mark.parametrize(
    ("study", "verdicts"),
    [
        (lee, ["holds for a stated range"] * 2 + ["holds"] * 2),
        (xie, ["holds for a stated range"] * 2 + ["contradicted"] + ["holds"] * 2),
    ],
    ids=["lee", "xie"],
)
def test_a_claim_that_does_not_hold_has_a_cause_of_its_own(study, verdicts, tmp_path):
    claims = study.replicate(1, 1, tmp_path).claims
    assert [claim.verdict for claim in claims] == verdicts
    assert all(claim.holds or claim.cause for claim in claims)
