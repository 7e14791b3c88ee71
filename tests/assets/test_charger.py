import sys
from datetime import datetime
from types import ModuleType

import numpy as np
import pytest

import mgym
from long_sites import FIRST_DAY, charging_site, first_episode, outages, played
from mgym.data.bundles import bundled_sessions
from support import idle, make, simulator_of, steps

LOAD = 24 * 0.1
"""What the day's fixed load costs."""


def test_a_vehicle_charges_on_arrival_until_it_has_its_wish():
    ledger, record = played(charging_site(("A", 8, 16, 16, 25)))
    assert record["chargers"]["power_kw"][7:12, 0].tolist() == [0, 10, 10, 5, 0]
    assert ledger == pytest.approx({"energy": LOAD + 2.5})


def test_losses_are_drawn_on_top():
    _, record = played(charging_site(("A", 8, 16, 16, 12), chargers={"efficiency": 0.8}))
    assert record["chargers"]["power_kw"][8:11, 0] == pytest.approx([10, 5, 0])


@pytest.mark.parametrize(("departure", "missing_kwh"), [(16, 25), (10, 20)])
def test_what_it_lacks_is_priced_as_far_as_it_could_have_been_given(departure, missing_kwh):
    ledger, _ = played(charging_site(("A", 8, 16, departure, 25)), lambda *_: {"vehicle_kw": 0})
    assert ledger == pytest.approx({"energy": LOAD, "missing": missing_kwh})


def test_leaving_early_costs_nothing_at_full_power():
    assert "missing" not in played(charging_site(("A", 8, 16, 10, 25)))[0]


def test_the_episodes_end_counts_as_a_departure_and_its_start_has_no_earlier_vehicle():
    site = charging_site(("A", -2, 9, 9, 50), ("B", 21, 33, 33, 50))
    assert played(site, lambda *_: {"vehicle_kw": 0})[0]["missing"] == pytest.approx(30)


def test_one_vehicle_follows_another_without_a_pause():
    _, record = played(charging_site(("A", 8, 10, 10, 20), ("A", 10, 12, 12, 7)))
    assert record["chargers"]["power_kw"][8:12, 0] == pytest.approx([10, 10, 7, 0])


def test_a_wish_beyond_the_charger_is_capped_and_counted(caplog):
    result = first_episode(charging_site(("A", 8, 10, 16, 99), ("B", 8, 16, 16, 5)), "passive")
    assert (result.energy_charged, result.wishes_capped, result.energy_missing) == (25, 1, 0)
    assert "1 of 3 sessions at 'park' ask for more than 10 kW can give" in caplog.text


def test_at_the_grids_limit_vehicles_are_shed_alike_and_the_load_is_served():
    site = charging_site(("A", 8, 9, 9, 10), ("B", 8, 9, 9, 5), grid={"import_limit_kw": 7})
    ledger, record = played(site)
    assert record["chargers"]["power_kw"][8] == pytest.approx([4, 2])
    assert ledger == pytest.approx({"energy": LOAD + 0.6, "missing": 9})


def test_a_shed_charger_does_not_charge():
    ledger, _ = played(charging_site(("A", 8, 10, 10, 20), outages=outages((9, 10))))
    assert (ledger["missing"], ledger["unserved"]) == pytest.approx((10, 10))


@pytest.mark.parametrize(("most_kw", "expected_kw"), [(0, [10, 0, 0]), (5, [10, -5, -3.1])])
def test_it_gives_back_only_where_the_site_allows_and_no_more_than_it_was_given(
    most_kw, expected_kw
):
    site = charging_site(
        ("A", 8, 16, 16, 25), chargers={"max_discharge_kw": most_kw, "efficiency": 0.9}
    )
    _, record = played(site, lambda hour, _: {"vehicle_kw": 10 if hour == 8 else -9})
    assert record["chargers"]["power_kw"][8:11, 0] == pytest.approx(expected_kw)


def test_a_policy_sees_the_stated_departure_and_then_the_real_one():
    env = make(
        "HomesMonth", site=charging_site(("A", 8, 11, 13, 25)), split="test", observation="dict"
    )
    views = [None, *(view for view, *_ in steps(env, idle(env), FIRST_DAY))]
    assert [views[hour]["hours_to_departure"][0] for hour in (7, 8, 12, 13)] == [0, 3, -1, 0]
    assert [views[hour]["wanted_kwh"][0] for hour in (8, 9, 12)] == [25, 15, 0]
    assert views[12]["past_stay_hours"][-1] == 0
    past = [views[13][f"past_{name}"][-1] for name in ("arrival_hours", "stay_hours", "wish_kwh")]
    assert past == [-5, 5, 25]


def test_uncontrolled_charging_gives_the_energy_of_acnportal(monkeypatch):
    """The same in every step, to a millionth, on a week of the measured sessions.

    It gets each wish as mgym caps it, and times at the nearest quarter of an hour.
    """
    # It imports this to write its version into files, and setuptools no longer has it.
    monkeypatch.setitem(sys.modules, "pkg_resources", ModuleType("pkg_resources"))
    from acnportal import acnsim, algorithms

    site = mgym.load_site("jpl").replace(grid={"import_limit_kw": None})
    env, found = make("ChargingWeek", site=site), bundled_sessions("jpl/sessions")
    list(steps(env, idle(env), "2019-06-12"))
    start = np.datetime64("2019-06-12", "s").astype(float)
    arrivals, departures, stated = (np.floor((each - start) / 900 + 0.5) for each in found[1:4])
    wishes = np.minimum(found.wish_kwh, 6.656 / 4 * (stated - arrivals).clip(1))
    network, events = acnsim.ChargingNetwork(), acnsim.EventQueue()
    for station in np.unique(found.stations):
        network.register_evse(acnsim.EVSE(station, max_rate=32), 208, 0)
    network.add_constraint(acnsim.Current(network.station_ids), 1e6)
    for row in np.flatnonzero((arrivals >= 0) & (arrivals < 672) & (departures > arrivals)):
        stay, battery = (
            (int(arrivals[row]), int(departures[row])),
            acnsim.Battery(wishes[row], 0, 7),
        )
        vehicle = acnsim.EV(*stay, wishes[row], found.stations[row], str(row), battery)
        events.add_event(acnsim.PluginEvent(vehicle.arrival, vehicle))
    control = algorithms.UncontrolledCharging()
    theirs = acnsim.Simulator(
        network, control, events, datetime(2019, 6, 12), period=15, verbose=False
    )
    theirs.run()
    ours_kw = simulator_of(env).record.flows["flexible_kw"][:, 0]
    theirs_kw = np.pad(acnsim.aggregate_power(theirs), (0, 672))[:672]
    assert ours_kw.sum() / 4 > 5000
    assert ours_kw == pytest.approx(theirs_kw, rel=1e-6, abs=1e-6)
