"""`mgym size` on sites whose power is not their fixed load's, and with PV."""

import json

import pytest

import mgym
from long_sites import by_hour, car_park
from metered import home
from mgym.site import save_site
from mgym.sizing import DAYS_A_YEAR, with_sized_pv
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


def test_a_warning_comes_once_and_not_for_each_size(tmp_path, caplog):
    assert len(sized(home(DEAR_EVENINGS, days=2), "agent", tmp_path)["tried"]) > 3
    assert caplog.text.count("far from what the agent was trained on") == 1


def test_a_warning_that_only_a_later_size_gets_is_kept(tmp_path, caplog):
    (tmp_path / "wary.py").write_text(
        "import mgym\n"
        "from mgym.errors import warn\n"
        "class Wary(mgym.Policy):\n"
        "    def act(self, seen):\n"
        "        kwh = self.task.site.batteries[0].capacity_kwh\n"
        "        warn('the battery', 'small' if kwh < 4 else 'large')\n"
        "        return [0.0]\n"
    )
    sized(home(DEAR_EVENINGS, days=2), f"{tmp_path / 'wary.py'}:Wary", tmp_path)
    assert {"the battery: small", "the battery: large"} <= set(caplog.messages)


def test_a_policy_that_fails_gets_no_size(tmp_path):
    (tmp_path / "broken.py").write_text("def act(observation):\n    return 1 / 0")
    with pytest.raises(mgym.InputError, match=r"No size can be given, as .* ZeroDivisionError"):
        sized(home(DEAR_EVENINGS, days=2), f"{tmp_path / 'broken.py'}:act", tmp_path)


SUN = by_hour([10 <= hour < 14 for hour in range(24)]).rename("p.u.")
PLAIN = {
    **dict.fromkeys(("energy_upkeep", "power_upkeep", "discount_rate", "escalation", "min_soc"), 0),
    **dict.fromkeys(("max_soc", "charge_efficiency", "discharge_efficiency"), 1),
    "years": 10,
    "energy_cost": 300,
    "power_cost": 50,
}


def sunny_site(**pv):
    """A load of 1 kW at 0.3 a kWh. Each kW of PV gives 4 kWh a day, and exports earn nothing."""
    pv = {"cost": 1000, "years": 20, "max_kw": 50, "profile": {"data": SUN}} | pv
    tariff = {"energy": [{"price": 0.3}]}
    return home(tariff, by_hour(1), days=14, battery_sizing=PLAIN, pv_sizing=pv)


def test_pv_and_a_battery_solved_by_hand(tmp_path):
    """Alone, 1 kW serves the sunny hours. With a battery of 5 kW and 20 kWh, 6 kW serve all.

    The battery starts empty, so the first 10 hours of each 14 days are bought.
    """
    found = sized(sunny_site(), "rule", tmp_path)
    year = 0.3 * 24 * DAYS_A_YEAR
    assert found["pv_alone"]["pv_kw"] == pytest.approx(1, rel=0.02)
    assert found["pv_alone"]["saving"] == pytest.approx(10 * year / 6 - 1000 / 2, rel=0.02)
    assert found["yearly_bills"]["nothing"] == pytest.approx(year)
    assert found["yearly_bills"]["pv_alone"] == pytest.approx(year * 5 / 6, rel=0.005)
    sizes = [found[name] for name in ("pv_kw", "power_kw", "energy_kwh")]
    assert sizes == pytest.approx([6, 5, 20], rel=0.19)  # a rung of the ladder
    best = 10 * year * (1 - 10 / (14 * 24)) - 6 * 1000 / 2 - 5 * 50 - 20 * 300
    assert 0.93 * best < found["saving"] <= best
    costs = sizes[0] * 1000 / 2 + sizes[1] * 50 + sizes[2] * 300
    assert found["saving"] == pytest.approx(10 * (year - found["yearly_bills"]["both"]) - costs)
    assert (tmp_path / "pv_and_battery.png").is_file()


def test_pv_stays_on_the_roof_and_a_battery_without_a_surplus_does_not_pay(tmp_path):
    found = sized(sunny_site(max_kw=0.7), "rule", tmp_path)
    assert [found[name] for name in ("pv_kw", "power_kw", "energy_kwh")] == [0.7, 0, 0]
    assert found["yearly_bills"]["both"] == found["yearly_bills"]["pv_alone"]
    assert max(pv_kw for pv_kw, *_ in found["tried"]) == 0.7


def test_a_yield_in_kw_needs_its_plants_size_and_may_be_of_another_year():
    output = (3 * SUN).rename("kW").tz_convert("UTC").shift(freq="-730D")
    with pytest.raises(mgym.InputError, match=r"pv_sizing.profile: .* Give rated_kw"):
        with_sized_pv(sunny_site(profile={"data": output}), 1)
    site = with_sized_pv(sunny_site(profile={"data": output, "rated_kw": 3}), 0.5)
    result = mgym.evaluate("HomesMonth", "passive", site=site, days=1, bound=False)
    assert result.cost == pytest.approx(14 * 0.3 * (24 - 2))
