import pytest

import mgym
from long_sites import DIESEL, FLAT, by_hour, first_episode, island
from metered import home


@pytest.mark.parametrize("price", [0, 0.1])
def test_imports_emit_and_exports_earn_no_credit(price):
    site = home(FLAT, by_hour([3, -1]), days=1, carbon={"intensity": 0.5, "price": price})
    result = first_episode(site, "passive")
    assert result.carbon == pytest.approx(12 * 3 * 0.5)
    assert result.episodes[0].ledger.get("carbon") == (pytest.approx(18 * price) if price else None)


def test_a_generator_has_its_own_factor():
    site = island(50, generators=[DIESEL | {"carbon_intensity": 0.8}])
    assert first_episode(site, "passive").carbon == pytest.approx(24 * 50 * 0.8)


@pytest.mark.parametrize(
    ("name", "per_kg_a_kwh"),
    [
        ("kg/kWh", 1),
        ("Carbon Intensity gCO₂eq/kWh (direct)", 1000),
        ("MOER (lbs/MWh)", 2204.6226),
        ("intensity [t CO2/MWh]", 1),
    ],
)
def test_a_series_is_read_in_its_unit(name, per_kg_a_kwh):
    series = (per_kg_a_kwh * by_hour([0.2, 0.6])).rename(name)
    site = home(FLAT, by_hour([1, 2]), days=1, carbon={"intensity": series})
    assert first_episode(site, "passive").carbon == pytest.approx(12 * (0.2 + 1.2))


def test_grams_that_are_called_kilograms_are_refused():
    site = home(FLAT, carbon={"intensity": by_hour(300).rename("kg/kWh")})
    with pytest.raises(mgym.InputError, match=r"carbon.intensity: .* reaches 300 kg/kWh"):
        mgym.evaluate("HomesMonth", "passive", site=site)


def test_a_site_without_it_has_no_figure():
    assert first_episode(home(FLAT, days=1), "passive").carbon is None


@pytest.mark.parametrize("policy", ["mpc", "stochastic", "hindsight"])
def test_optimisers_move_imports_to_clean_hours_where_it_is_priced(policy):
    dirty_evenings = by_hour([0.1] * 12 + [0.9] * 12).rename("kg/kWh")
    site = home(FLAT, by_hour(1), days=1, carbon={"intensity": dirty_evenings, "price": 0.5})
    assert first_episode(site, policy).score == pytest.approx(1, abs=0.02)
