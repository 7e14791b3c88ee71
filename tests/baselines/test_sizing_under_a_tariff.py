"""`mgym size` on sites whose power is not their fixed load's."""

import json

import pytest

import mgym
from long_sites import by_hour, car_park
from metered import home
from mgym.site import save_site
from support import run_command

DEAR_EVENINGS = {"energy": [{"when": {"start": 16, "end": 21}, "price": 0.5}, {"price": 0.1}]}


def sized(site, policy, folder):
    save_site(site, folder / "site.yaml")
    words = ("--policy", policy, "--days", 1, "--out", folder, "--json")
    return json.loads(run_command("size", folder / "site.yaml", *words))


def test_a_depot_with_next_to_no_fixed_load_gets_a_battery_for_its_vans(tmp_path):
    """They take 280 kWh at up to 100 kW each evening, and a battery can shift no more."""
    visits = [
        (van, 24 * day + 17, *[24 * day + 20] * 2, 140) for day in range(-14, 9) for van in "BC"
    ]
    vans = car_park(*visits, max_kw=50, missing_price=5)
    found = sized(home(DEAR_EVENINGS, by_hour(0.01), days=2, chargers=vans), "mpc", tmp_path)
    assert 60 < found["power_kw"] < 150
    assert 200 < found["energy_kwh"] < 500


far_from_home = pytest.mark.xfail(
    strict=True, raises=AssertionError, reason="It never met a tariff without a demand charge."
)


@pytest.mark.parametrize("policy", ["pretrained", pytest.param("agent", marks=far_from_home)])
def test_a_shipped_agent_plays_the_sizes(policy, tmp_path):
    found = sized(home(DEAR_EVENINGS, days=7), policy, tmp_path)
    assert found["pays"]
    assert found["saving"] == pytest.approx(max(value for *_, value in found["tried"]), rel=0.5)


def test_a_policy_that_fails_gets_no_size(tmp_path):
    (tmp_path / "broken.py").write_text("def act(observation):\n    return 1 / 0")
    with pytest.raises(mgym.InputError, match=r"No size can be given, as .* ZeroDivisionError"):
        sized(home(DEAR_EVENINGS, days=2), f"{tmp_path / 'broken.py'}:act", tmp_path)
