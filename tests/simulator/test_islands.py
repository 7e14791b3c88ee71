import microgrids
import numpy as np
import pytest

import mgym
from long_sites import DIESEL, LOSSLESS, charging_site, first_episode, island, played
from mgym.data.site_days import days_of

SMALL = DIESEL | {"name": "small", "max_kw": 50, "min_kw": 10, "fuel_per_kwh": 0.3}


def test_passive_runs_just_enough_generators_and_rests_the_battery():
    site = island([60, 120, 0], generators=[SMALL, DIESEL], batteries=[LOSSLESS])
    _, record = played(site)
    assert record["generators"]["power_kw"][:3].tolist() == [[0, 60], [40, 80], [0, 0]]
    assert not record["batteries"]["charge_kw"].any()


def test_generators_take_up_what_the_battery_is_asked_for():
    site = island(60, batteries=[LOSSLESS])
    _, record = played(site, lambda hour, _: {"charge_kw": [-30, 30, 40][int(hour) % 3]})
    assert record["flows"]["generated_kw"][:3] == pytest.approx([30, 90, 100])
    assert record["flows"]["charge_kw"][:3] == pytest.approx([-30, 30, 40])


def test_without_them_the_battery_serves_what_it_can_and_the_rest_is_shed():
    ledger, record = played(island(60, batteries=[LOSSLESS]), lambda *_: {"output_kw": 0})
    assert record["flows"]["unserved_kw"][:3] == pytest.approx([20, 50, 60])
    assert ledger["unserved"] == pytest.approx(10 * (24 * 60 - 50))
    assert ledger["battery_deficit"] == pytest.approx(50 * 1.1 * 0.25)


def test_what_a_generator_must_make_and_nothing_takes_is_dumped_at_the_cost_of_its_fuel():
    ledger, record = played(island(5, batteries=[LOSSLESS]))
    assert record["flows"]["charge_kw"][:5] == pytest.approx([15, 15, 15, 5, 0])
    assert record["flows"]["dumped_kw"][:5] == pytest.approx([0, 0, 0, 10, 15])
    assert ledger == pytest.approx({"fuel": 24 * (5 + 4), "start_ups": 3})


def test_minimum_times_hold_over_midnight():
    site = island(30, days=2, generators=[DIESEL | {"min_up_hours": 4, "min_down_hours": 3}])
    _, record = played(site, lambda hour, _: {"output_kw": 30 * (hour in (22, 27, 29))})
    running = np.flatnonzero(record["generators"]["power_kw"]).tolist()
    assert running == [22, 23, 24, 25, 29, 30, 31, 32]


def test_the_figures_of_an_island():
    result = first_episode(island([50, 110, 0]), "passive")
    assert (result.starts, result.energy_not_served) == (8, pytest.approx(80))
    assert result.fuel == pytest.approx(8 * (10 + 0.2 * 150))
    assert result.off_grid_served_share == pytest.approx(2 / 3)
    assert (result.renewable_share, result.peak_import) == (0, 0)


def test_load_following_gives_the_fuel_and_the_shed_energy_of_the_microgrids_package():
    """To 0.01%, over a year of Ouessant with a generator that is too small."""
    diesel = {"max_kw": 900, "min_kw": 1e-3, "fuel_per_hour": 0.06 * 900, "fuel_per_kwh": 0.24}
    battery = {"discharge_efficiency": 1 / 1.05, "ageing": None}
    site = mgym.load_site("ouessant").replace(
        generators=[DIESEL | diesel], batteries={"battery": battery}, reserve=None
    )
    ours = mgym.evaluate("IslandWeek", "rule", site=site, episode_days=365, bound=False)
    days = days_of(mgym.load_task("IslandWeek", site).site)
    year = days.actual[:, days.row_of("2016-01-01") :][:, :365].T.ravel()
    renewables = microgrids.WindPower(1.0, year["pv_kw"] + year["wind_kw"], 0, 0, 1)
    battery = microgrids.Battery(2000, 0, 0, 1, 1, 0.5, 0.5, 0.05, SoC_min=0.1, SoC_ini=0.5)
    generator = microgrids.DispatchableGenerator(900, 0.06, 0.24, 1, 0, 0, 1)
    grid = microgrids.Microgrid(
        microgrids.Project(), year["load_kw"], generator, battery, {"": renewables}
    )
    theirs = microgrids.sim_operation(grid)
    assert theirs.shed_energy > 10_000
    assert ours.energy_not_served == pytest.approx(theirs.shed_energy, rel=1e-4)
    assert ours.fuel == pytest.approx(theirs.gen_fuel, rel=1e-4)
    assert ours.curtailment == pytest.approx(theirs.spilled_energy, rel=1e-4)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"generators": [], "batteries": [LOSSLESS]}, "grid.island, no source can balance"),
        ({"generators": [], "chargers": charging_site().chargers}, "no source can balance"),
        ({"market": {"tariff": "georgia_tou_rd"}}, "set market to null"),
        ({"grid": {"island": True, "import_limit_kw": 5}}, "set grid.import_limit_kw to null"),
        ({"outages": {"per_year": 1, "mean_hours": 1}}, "set outages to null"),
        ({"timezone": None}, "give the site a timezone"),
    ],
)
def test_an_island_that_cannot_be_is_refused_with_its_key(changes, message):
    with pytest.raises(mgym.InputError, match=message):
        island(10, **changes)


@pytest.mark.parametrize(
    "changes",
    [
        {"outages": {"per_year": 1, "mean_hours": 1}},
        {"chargers": charging_site().chargers},
    ],
    ids=lambda changes: next(iter(changes)),
)
def test_a_site_of_single_days_refuses_what_it_would_ignore(changes):
    with pytest.raises(mgym.InputError, match="needs a retail tariff"):
        mgym.load_site("urban").replace(**changes)


def test_the_papers_tasks_refuse_an_island():
    with pytest.raises(mgym.InputError, match="takes no island"):
        mgym.load_task("UrbanFullDay", "ouessant")
