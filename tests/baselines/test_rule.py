"""`rule` as an installer's: sensible on sites that it was not written for."""

import pytest

import mgym
from drawn_sites import drawn_site
from mgym.data.site_days import days_of

VARIANTS = (
    ("UrbanFullDay", {}),
    ("UrbanIntraday", {}),
    ("UrbanDayAhead", {}),
    ("UrbanFullDay", {"penalties": {"deviation": 1}}),
    ("FeederFullDay", {"timing": {"hour_ahead_minutes": 15}}),
)


def played(task, site, policy, **options):
    return mgym.evaluate(task, policy, site=site, split=days_of(site).any_split, days=2, **options)


@pytest.mark.parametrize("seed", range(15))
def test_on_drawn_sites_rule_is_never_clearly_worse_than_passive(seed):
    task, changes = VARIANTS[seed % len(VARIANTS)]
    site = drawn_site(seed).replace(**changes)
    rule, mpc, hindsight = (played(task, site, name) for name in ("rule", "mpc", "hindsight"))
    assert not any(each.fallbacks for each in (rule, mpc, hindsight))
    assert min(rule.score, mpc.score) > -0.05
    assert max(rule.score, mpc.score, hindsight.score) < 1 + 1e-6
    assert hindsight.score > rule.score - 0.05


@pytest.mark.parametrize("seed", range(15, 75))
def test_nor_is_its_objective_on_many_more(seed):
    task, changes = VARIANTS[::2][seed % 3]
    site = drawn_site(seed).replace(**changes)
    passive, rule = (played(task, site, name, bound=False) for name in ("passive", "rule"))
    days_energy = 24 * site.mean_load_kw * mgym.load_task(task, site).price_level
    assert rule.objective < passive.objective + 0.01 * max(days_energy, abs(passive.objective))


def home(**changes):
    battery = {"capacity_kwh": 5, "max_charge_kw": 2.5, "max_discharge_kw": 2.5, "min_soc": 0.1}
    battery |= {"charge_efficiency": 0.95, "discharge_efficiency": 0.95}
    values = {
        "name": "home",
        "currency": "USD",
        "pv": [{"name": "roof", "peak_kw": 5, "profile": "texas/pv"}],
        "loads": [{"name": "house", "mean_kw": 1, "profile": "texas/residential_load"}],
        "batteries": [{"name": name, **battery} for name in ("first", "second")],
        "market": {"tariff": [[0, 0.3]], "feed_in_price": 0.04},
        "calendar": {"first_day": "04-30", "last_day": "05-06"},
    }
    return mgym.Site.from_mapping(values, "home").replace(**changes)


def test_it_stores_pv_where_exports_earn_little():
    assert played("UrbanFullDay", home(), "rule").score > 0.8


def test_it_shaves_a_peak_that_the_grid_cannot_carry():
    site = home(pv=[], grid={"import_limit_kw": 0.9})
    passive, rule = (
        played("UrbanFullDay", site, name, bound=False) for name in ("passive", "rule")
    )
    assert passive.violations > 1
    assert rule.violations < 0.1 * passive.violations
