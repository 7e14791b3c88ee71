"""No score depends on a site's size or currency, or on a limit that cannot bind."""

from pathlib import Path

import numpy as np
import pytest

import mgym
from drawn_sites import drawn_site, in_other_units
from metered import drawn_meter, home
from mgym.data.site_days import days_of
from mgym.evaluation.registry import references_of
from mgym_baselines.papers.sun import method as sun
from support import changed_site


def scores(task, site, policies=None, days=1):
    loaded = mgym.load_task(task, site)
    options = {"site": site, "days": days, "split": days_of(loaded.site).any_split}
    results = [mgym.evaluate(task, name, **options) for name in policies or references_of(loaded)]
    assert not any(each.fallbacks for each in results)
    return {each.policy: each.score for each in results}


def metered_home():
    return home(
        "windows", days=3, loads={"meter": {"mean_kw": 1.2, "profile": {"data": drawn_meter()}}}
    )


CASES = {
    "drawn, with generators": ("UrbanFullDay", lambda: drawn_site(4)),
    "drawn, with a given plan": ("UrbanIntraday", lambda: drawn_site(3)),
    "drawn, with two batteries": ("UrbanFullDay", lambda: drawn_site(9)),
    "rooms and modelled prices": (
        "UrbanFullDay",
        lambda: changed_site(
            timing={"intraday_minutes": 60}, market={"real_time": {"settlement_minutes": 60}}
        ),
    ),
    "switched rooms": ("AirconDayAhead", lambda: changed_site("aircon")),
    "feeder": (
        "FeederDayAhead",
        lambda: changed_site(
            "feeder",
            timing={"hour_ahead_minutes": 60, "intraday_minutes": 60},
            market={"real_time": {"settlement_minutes": 60}},
        ),
    ),
    "orders": ("VirtualStorageDispatch", lambda: changed_site("virtual_store")),
    "a store's size": (
        "VirtualStorageSizing",
        lambda: changed_site("virtual_store", virtual_store={"scenarios": 10}),
    ),
    "a battery's size": ("BatterySizing", lambda: changed_site("homes")),
    "a retail tariff": ("HomesMonth", metered_home),
}


@pytest.mark.parametrize(("seed", "case"), list(enumerate(CASES)))
def test_every_reference_scores_the_same_in_any_units(seed, case):
    task, site = CASES[case][0], CASES[case][1]()
    days = 4 if mgym.load_task(task).sizes else 1
    expected = scores(task, in_other_units(site), days=days)
    assert abs(expected["hindsight"]) > 0.3
    ends = [(0.001, 10_000), (10_000, 0.001)][seed % 2]
    for money, power in (ends, 10 ** np.random.default_rng(seed).uniform(-3, 4, 2)):
        found = scores(task, in_other_units(site, money, power), days=days)
        assert found == pytest.approx(expected, abs=0.01), (money, power)


@pytest.mark.parametrize(("money", "power"), [(0.001, 1000), (10_000, 0.001), (100, 1)])
def test_penalties_that_are_left_out_follow_powers_of_ten(money, power):
    site = mgym.load_site(Path(__file__).parents[1] / "mixed.yaml").replace(
        grid={"import_limit_kw": 150}
    )
    moved = mgym.load_task("UrbanFullDay", in_other_units(site, money, power, False)).site
    stated = in_other_units(site, money, power)
    assert moved.penalties.model_dump() == pytest.approx(stated.penalties.model_dump())
    assert days_of(moved).calm_price == pytest.approx(0.01 * money)


@pytest.mark.parametrize(
    "task", ["UrbanDayAhead", "UrbanIntraday", "UrbanFullDay", "BatterySizing"]
)
def test_a_limit_too_large_to_bind_is_no_limit(task):
    site = drawn_site(9).replace(grid={"import_limit_kw": None, "export_limit_kw": None})
    site = site.replace(battery_sizing={"energy_cost": 50, "power_cost": 50})
    expected = scores(task, site)
    for limit_kw in (40 * site.mean_load_kw, 1e12):
        limited = site.replace(grid={"import_limit_kw": limit_kw, "export_limit_kw": limit_kw})
        assert scores(task, limited) == pytest.approx(expected, abs=0.01), limit_kw


def test_nor_is_it_under_a_tariff():
    site = metered_home()
    limited = site.replace(grid={"import_limit_kw": 1e12, "export_limit_kw": 50})
    assert scores("HomesMonth", limited) == pytest.approx(scores("HomesMonth", site), abs=0.01)


def test_nor_is_that_of_a_line_a_ramp_or_an_offer():
    def with_limits(kw, line_kva):
        site = CASES["feeder"][1]()
        offer = {
            "start_hour": 11,
            "end_hour": 14,
            "price": 0.05,
            "shortfall_price": 1,
            "max_kw": kw,
        }
        return site.replace(
            feeder={"lines": [line.replace(limit_kva=line_kva) for line in site.feeder.lines]},
            generators=[each.replace(ramp_kw_per_minute=kw) for each in site.generators],
            market={"peak_regulation": offer},
        )

    policies = ("rule", "mpc", "hindsight")
    expected = scores("FeederDayAhead", with_limits(3000, None), policies)
    assert scores("FeederDayAhead", with_limits(1e11, 1e12), policies) == pytest.approx(
        expected, abs=0.01
    )


def test_the_printed_weights_are_for_the_urban_site():
    task = mgym.load_task("UrbanIntraday")
    (battery,), (zone, _) = task.site.batteries, task.site.zones
    assert (battery.max_charge_kw, battery.capacity_kwh, zone.max_kw) == (
        sun._URBAN_BATTERY_KW,
        sun._URBAN_BATTERY_KWH,
        sun._URBAN_ROOM_KW,
    )
