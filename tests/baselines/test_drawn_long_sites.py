"""The bound and `rule` on sites that they were not written for."""

import numpy as np
import pandas as pd
import pytest
from drawn_long_sites import drawn_long_site

import mgym
from long_sites import LOSSLESS, by_hour, first_episode, island
from metered import drawn_meter, home, stamps


def played(site, policy, **options):
    return mgym.evaluate("HomesMonth", policy, site=site, days=1, **options)


@pytest.mark.parametrize("seed", range(50))
def test_hindsight_reaches_its_bound_or_says_why_not_and_no_causal_policy_beats_it(seed):
    site = drawn_long_site(seed)
    best = played(site, "hindsight")
    rivals = [played(site, name).objective for name in ("passive", "rule", "mpc")]
    assert best.fallbacks == 0
    assert best.objective <= min(rivals) + 1e-3 * (rivals[0] - best.bound) + 1e-5 * abs(rivals[0])
    assert best.objective >= best.bound - 1e-5 * abs(rivals[0])
    if best.score is not None:
        assert best.score > 0.98 or (site.generators and "generators" in best.note)


@pytest.mark.parametrize("seed", range(50))
def test_over_a_week_rule_is_never_clearly_worse_than_passive(seed):
    site = drawn_long_site(seed, days=7)
    passive, rule = (played(site, name, bound=False) for name in ("passive", "rule"))
    if rule.objective > passive.objective:  # only then is the bound worth its time
        assert (played(site, "rule").score or 0) > -0.05


NOON = np.isin(np.arange(24), range(10, 15))


def sunny_home(**changes):
    """4 kW of load, and for five hours 5 kW of PV at a price of -0.1. It may not export."""
    prices = by_hour(np.where(NOON, -0.1, 0.1)).rename("USD/kWh")
    tariff = {"energy": [{"price": 0, "times_spot": 1}], "spot_price": {"data": prices}}
    parts = {
        "pv": [{"name": "roof", "peak_kw": 6, "profile": {"data": by_hour(5 * NOON)}}],
        "batteries": [LOSSLESS | {"capacity_kwh": 5, "max_charge_kw": 5, "initial_soc": 0}],
        "grid": {"export_limit_kw": 0},
    }
    return home(tariff, by_hour(4), days=1, **parts | changes)


@pytest.mark.parametrize("changes", [{}, {"outages": {"per_year": 1e-6, "mean_hours": 1}}])
def test_with_no_exports_a_battery_cannot_waste_energy_to_be_paid_for_more(changes):
    """One hour at 5 kW fills it, and imports 4 kW. Its 5 kWh then serve the evening."""
    result = first_episode(sunny_home(**changes), "hindsight")
    assert (result.bound, result.objective) == pytest.approx([7.6 - 0.4 - 0.5] * 2, abs=1e-3)


@pytest.mark.parametrize("task", ["UrbanIntraday", "UrbanFullDay"])
def test_nor_on_a_site_with_a_day_ahead_market(task, empty_cache):
    """There all PV is curtailed at noon. The load's 20 kWh are paid for, and 6.25 to store 5."""
    lossy = sunny_home().batteries[0].replace(charge_efficiency=0.8, discharge_efficiency=0.8)
    site, times = sunny_home(batteries=[lossy]), stamps(days=8)
    prices = {"data": pd.Series(np.resize(np.where(NOON, -0.1, 0.1), len(times)), times)}
    prices["unit"] = "USD/kWh"
    values = site.model_dump(include={"name", "currency", "timezone", "grid", "batteries"})
    values |= {"loads": site.loads, "pv": site.pv, "timing": {"intraday_minutes": 60}}
    values["market"] = {
        "day_ahead_price": prices,
        "real_time": {"price": prices, "settlement_minutes": 60},
    }
    site = mgym.Site.from_mapping(values, "sunny")
    best = mgym.evaluate(task, "hindsight", site=site, split="train", days=1)
    assert (best.bound, best.objective) == pytest.approx([7.6 - 2.625 - 0.4] * 2, abs=0.01)


@pytest.mark.parametrize("on_an_island", [False, True])
def test_an_empty_lossy_second_store_costs_rule_nothing(on_an_island):
    good = mgym.load_site("home").batteries[0]
    lossy = good.replace(name="lossy", capacity_kwh=50, charge_efficiency=0.4, max_charge_kw=20)
    site = home({"energy": [{"price": 0.3}], "export": [{"price": 0.15}]}, drawn_meter(), days=7)
    if on_an_island:
        diesel = {"name": "diesel", "max_kw": 9, "min_kw": 0.1, "ramp_kw_per_minute": 9}
        site = island(drawn_meter(), 7, generators=[diesel | {"fuel_per_kwh": 0.4}])
    alone, beside = (
        played(site.replace(batteries=each), "rule", bound=False)
        for each in ([good], [lossy, good])
    )
    assert alone.saved > 0
    assert beside.objective <= alone.objective + 1e-6
