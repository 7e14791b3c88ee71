from dataclasses import replace

import numpy as np
import pytest

import mgym
from by_hand import FEEDER, play_stages, supply_day
from mgym.physics import interruptible_kw
from support import constructed_days, make, simulator_of

CAPPED = FEEDER.aggregators[0].replace(within_load=True)


def test_each_stage_pays_its_own_price_for_interruptions():
    def at_noon(**asked):
        return lambda hour: asked if 12 <= hour < 13 else {}

    ledger = play_stages(
        supply_day(generators=[]),
        day_ahead=at_noon(capacity_kw=60, interrupt_kw=10),
        hour_ahead=at_noon(interrupt_kw=30),
        real_time=at_noon(interrupt_kw=80),
    )
    assert ledger["demand_response"] == pytest.approx(0.024 * (60 + 5 * 10 + 8 * 20 + 10 * 30))
    assert ledger["deviation"] == pytest.approx(0.15 * 50)


def test_capacity_is_contracted_only_in_its_hours_and_for_its_time():
    env = supply_day(generators=[])
    play_stages(env, day_ahead=lambda hour: {"capacity_kw": 10 if hour == 8 else 20})
    hourly = simulator_of(env).day_ahead_plan.states["aggregators"]["capacity_kw"][::12, 0, 0]
    assert hourly.tolist() == [0] * 7 + [30, 0] + [30] * 11 + [0] * 4


@pytest.mark.parametrize(("load_kw", "contracted_kw"), [(300, 80), (50, 50), (29, 0)])
def test_within_its_load_it_contracts_no_more_than_the_forecast(load_kw, contracted_kw):
    env = supply_day(generators=[], aggregators=[CAPPED], load_kw=load_kw)
    play_stages(env, day_ahead=lambda hour: {"capacity_kw": 80})
    plan = simulator_of(env).day_ahead_plan.states["aggregators"]
    assert plan["capacity_kw"][12 * 12, 0, 0] == contracted_kw


@pytest.mark.parametrize(("ordered_kw", "reserve_kw"), [(60, 0), (10, 30)])
def test_a_load_below_its_forecast_gives_less_and_refunds_nothing(ordered_kw, reserve_kw):
    alone = {
        "feeder": None,
        "wind": [],
        "generators": [],
        "batteries": [],
        "aggregators": [CAPPED.replace(start_hour=0, end_hour=24, max_hours=24)],
    }
    site = FEEDER.replace(**alone, reserve={"kw": 50})
    days = constructed_days(site, 0.1, load_kw=70)
    days = replace(days, actual=constructed_days(site, load_kw=40).actual)
    env = make("FeederFullDay", days, site=site, observation="dict")
    asked = {"capacity_kw": 70, "interrupt_kw": ordered_kw}
    ledger = play_stages(env, day_ahead=lambda hour: asked if 12 <= hour < 13 else {})
    at_noon = simulator_of(env).record.flows[12 * 12, 0]
    assert at_noon["interrupted_kw"] == pytest.approx(min(ordered_kw, 40))
    assert at_noon["spare_reserve_kw"] == pytest.approx(reserve_kw - site.reserve.kw)
    assert ledger["demand_response"] == pytest.approx(0.024 * (70 + 5 * ordered_kw))


def test_on_a_feeder_aggregators_share_the_load_of_their_own_bus():
    site = mgym.load_site("feeder").replace(
        aggregators=[
            CAPPED,
            CAPPED.replace(name="small", max_kw=40),
            CAPPED.replace(name="other", bus=3),
            CAPPED.replace(name="free", bus=4, within_load=False),
        ]
    )
    homes, businesses, wind = 0.7, 0.3, 1.0  # the homes lie evenly on three buses
    reach_kw = interruptible_kw(site, np.array(300.0), np.array([homes, businesses, wind]))
    assert reach_kw == pytest.approx([60, 30, 70, np.inf])
