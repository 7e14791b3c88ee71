"""`market.export_price`, in each of its forms and on each kind of site."""

import numpy as np
import pandas as pd
import pytest

import mgym
from metered import ZONE, home, stamps
from mgym.data.site_days import days_of
from support import (
    changed_site,
    constructed_days,
    first_day,
    idle,
    make,
    random_actions,
    simulator_of,
    steps,
)

TIMES = stamps(first="2021-01-01", days=365)
DRAWN = pd.Series(np.random.default_rng(0).uniform(-0.05, 0.5, len(TIMES)), TIMES, name="USD/kWh")
FORMS = {"number": 0.2, "schedule": [[0, 0.02], [12.5, 0.4]], "series": DRAWN}


def prices_on(form, day, steps):
    """By step, from midnight of standard time in winter."""
    hours = np.arange(steps) * 24 / steps
    if form == "series":
        return DRAWN[day].to_numpy().repeat(steps // 24)
    return np.where(hours < 12.5, 0.02, 0.4) if form == "schedule" else np.full(steps, 0.2)


def seller(form, **changes):
    market = {"tariff": [[0, 0.1], [8, 0.25]], "day_ahead_price": None, "peak_regulation": None}
    return changed_site(
        timezone=ZONE,
        zones=[],
        grid={"transmission_fee": 0},
        market=market | {"export_price": FORMS[form]},
        calendar={"first_day": "01-08", "last_day": "01-14"},
    ).replace(**changes)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("timing", [{}, {"hour_ahead_minutes": 30}])
def test_a_days_rewards_sum_to_imports_at_their_price_less_exports_at_theirs(form, timing):
    env, day = (
        make("UrbanFullDay", site=seller(form, timing=timing), split="validation"),
        "2021-01-10",
    )
    ledgers = [info["ledger"] for _, _, info in steps(env, random_actions(env), day)]
    kwh = simulator_of(env).record.flows["grid_kw"][:, 0] / 4
    bill = kwh.clip(0) @ np.where(np.arange(96) < 32, 0.1, 0.25) + kwh.clip(max=0) @ prices_on(
        form, day, 96
    )
    assert kwh.min() < 0 < kwh.max()
    assert sum(
        each["day_ahead_energy"] + each["real_time_energy"] for each in ledgers
    ) == pytest.approx(bill)


@pytest.mark.parametrize("form", FORMS)
def test_under_a_retail_tariff_it_takes_the_place_of_the_export_rates(form):
    meter = pd.Series(np.where(TIMES.hour % 2, -2.0, 1.0), TIMES, name="kW")
    tariff = {"energy": [{"price": 0.3}], "export": [{"price": 0.01}]}
    site = home(tariff, meter, minutes=30, days=1, market={"export_price": FORMS[form]})
    env = make("HomesMonth", site=site, observation="dict")
    seen = list(steps(env, idle(env), "2021-01-20"))
    expected = 12 * 0.3 - prices_on(form, "2021-01-20", 48)[np.arange(48) // 2 % 2 == 1].sum()
    assert sum(info["ledger"]["energy"] for _, _, info in seen) == pytest.approx(expected)
    if form == "series":
        morning, evening = (seen[step][0]["export_price"][47 - step :][:48] for step in (10, 40))
        assert morning == pytest.approx(prices_on(form, "2021-01-20", 48))
        assert evening == pytest.approx(prices_on(form, "2021-01-21", 48))


@pytest.mark.parametrize("form", FORMS)
def test_no_policy_passes_the_bound_where_exports_earn_more_than_imports_cost(form):
    hourly = {
        "timing": {"intraday_minutes": 60},
        "market": {"real_time": {"settlement_minutes": 60}},
    }
    options = {"site": seller(form, **hourly), "split": "validation", "days": 1}
    found = {
        n: mgym.evaluate("UrbanFullDay", n, **options)
        for n in ("rule", "paper", "mpc", "hindsight")
    }
    assert not any(each.fallbacks for each in found.values())
    assert all(0 < each.score < 1 + 1e-6 for each in found.values())
    assert found["hindsight"].score > 0.95


def test_pv_is_curtailed_at_a_negative_export_price_and_not_at_a_negative_import_price():
    def curtailed_kw(price, export_price):
        site = seller("number", market={"export_price": export_price})
        env = make(
            "UrbanDayAhead",
            constructed_days(site, price, pv_kw=500, load_kw=100),
            site=site,
            split="validation",
        )
        list(steps(env, idle(env), first_day(site)))
        return simulator_of(env).record.flows["curtailed_kw"].mean()

    assert [curtailed_kw(0.1, -0.01), curtailed_kw(-0.1, 0.05), curtailed_kw(-0.1, 0)] == [
        400,
        0,
        500,
    ]


@pytest.mark.parametrize("form", FORMS)
def test_sizing_bills_exports_as_stated(form):
    env = make("BatterySizing", site=seller(form), observation="dict", split="validation")
    view, _ = env.reset(seed=0, options={"day": "2021-01-10"})
    kwh, ledger = view["demand_kw"] / 4, env.step(np.zeros(2))[4]["ledger"]
    bill = kwh.clip(0) @ view["price"] + kwh.clip(max=0) @ prices_on(form, "2021-01-10", 96).clip(0)
    assert kwh.min() < 0
    assert ledger["operation"] == pytest.approx(bill)


def test_both_observations_show_it_only_where_it_is_stated():
    for form in ("vector", "dict"):
        assert (
            "export_price"
            in make(
                "UrbanFullDay", site=seller("number"), observation=form, split="validation"
            ).observation_names
        )
        assert "export_price" not in make("UrbanFullDay", observation=form).observation_names
    assert days_of(seller("number")).fingerprint != days_of(seller("schedule")).fingerprint


@pytest.mark.parametrize(
    ("site", "changes", "message"),
    [
        ("aircon", {"export_price": 0.1}, "give either export_price or feed_in_price"),
        ("urban", {"export_price": [[1, 0.1]]}, "export_price: should be pairs"),
        ("urban", {"export_price": [[0, 0.1], ["7h", 0.2]]}, "'7h' should be a time of day"),
        ("urban", {"export_price": True}, "not yes or no"),
        (
            "home",
            {"export_price": 0.1, "tariff": {"netting": "monthly", "export": []}},
            "monthly netting",
        ),
    ],
)
def test_a_wrong_one_is_refused(site, changes, message):
    with pytest.raises(mgym.InputError, match=message):
        changed_site(site, market=changes)
