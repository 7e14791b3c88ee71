"""Made-up islands, outages and car parks, on which cases of many days are solved by hand."""

import numpy as np
import pandas as pd

import mgym
from metered import ZONE, drawn_meter, home, stamps
from support import heat_pump_site, ledger_of, make, simulator_of

FIRST_DAY = "2025-01-15"
"""Of the first test episode. It is in winter, so the wall clock shows standard time."""
LOSSLESS = {
    "name": "battery",
    "capacity_kwh": 100,
    "max_charge_kw": 40,
    "max_discharge_kw": 40,
    "charge_efficiency": 1,
    "discharge_efficiency": 1,
}
DIESEL = {
    "name": "diesel",
    "max_kw": 100,
    "min_kw": 20,
    "ramp_kw_per_minute": 100,
    "fuel_per_hour": 5,
    "fuel_per_kwh": 0.2,
    "start_cost": 3,
}
FLAT = {"energy": [{"price": 0.1}]}


def by_hour(kw):
    """The same on every day. Negative is a surplus."""
    return pd.Series(np.resize(np.asarray(kw, float), len(stamps())), stamps(), name="kW")


def at(hour):
    return pd.Timestamp(FIRST_DAY, tz=ZONE) + pd.Timedelta(hours=hour)


def island(load_kw, days=1, **changes):
    parts = {"market": None, "grid": {"island": True}, "generators": [DIESEL], "batteries": []}
    return home(FLAT, by_hour(load_kw), days=days).replace(**parts | changes)


def outages(*spans):
    return {"data": pd.DataFrame([(at(a), at(b)) for a, b in spans], columns=["start", "end"])}


def car_park(*visits, **changes):
    """A visit is a charger, the hours of its arrival, stated and real departure, and its kWh."""
    others = [("A", hour, hour + 1, hour + 1, 1) for hour in (-14 * 24, 6 * 24)]
    rows = [(name, *map(at, hours), kwh) for name, *hours, kwh in (*visits, *others)]
    names = ["charger", "arrival", "stated departure", "departure", "energy (kWh)"]
    sessions = {"data": pd.DataFrame(rows, columns=names)}
    return [{"name": "park", "max_kw": 10, "missing_price": 1, "sessions": sessions} | changes]


def charging_site(*visits, load_kw=1, tariff=FLAT, chargers=None, **changes):
    parts = {"batteries": [], "chargers": car_park(*visits, **chargers or {})}
    return home(tariff, by_hour(load_kw), days=1, **parts | changes)


def drawn_visits(seed, days=70, chargers="ABC"):
    chance, visits = np.random.default_rng(seed), []
    for day in range(-13, days - 15):
        for name in chargers.replace("A", "") if day == 6 else chargers:
            arrival, stated, real = 24 * day + chance.uniform(5, 11), *chance.uniform(1, 9, 2)
            visits.append((name, arrival, arrival + stated, arrival + real, chance.uniform(2, 25)))
    return visits


def everything(on_an_island=False, seed=0, **changes):
    """All that long episodes can have, at the size of a large house."""
    pumps, battery = heat_pump_site(), mgym.load_site("home").batteries[0]
    small = {"max_kw": 6, "min_kw": 1.5, "fuel_per_hour": 0.2, "start_cost": 0.3}
    parts = {
        "pv": [{"name": "roof", "peak_kw": 6, "profile": "fontana/pv_1"}],
        "batteries": [
            battery.replace(initial_soc=0.5, ageing={"replacement_cost": 200}),
            battery.replace(name="small", capacity_kwh=2, max_discharge_kw=1, wear_cost=0.01),
        ],
        "heat_pumps": [pumps.heat_pumps[0].replace(rooms=1)],
        "weather": pumps.weather,
        "generators": [
            DIESEL | small | {"min_up_hours": 2, "min_down_hours": 2, "carbon_intensity": 0.8},
            DIESEL | small | {"name": "slow", "ramp_kw_per_minute": 0.04, "fuel_per_kw2h": 0.004},
        ],
        "chargers": car_park(*drawn_visits(seed), max_kw=3.7, max_discharge_kw=2, efficiency=0.9),
        "reserve": {"kw": 1, "shortfall_price": 0.5},
        "carbon": {"intensity": "fontana/carbon", "price": 0.1},
    }
    if on_an_island:
        parts |= {"grid": {"island": True}, "market": None}
    else:
        limits = {"import_limit_kw": 7, "export_limit_kw": 2}
        parts |= {"grid": limits, "outages": {"per_year": 300, "mean_hours": 4}}
    return home("windows", drawn_meter(seed), days=2).replace(**parts).replace(**changes)


def played(site, asked=lambda hour, view: {}):
    """The first test episode. `asked` gives the arguments of `action_for`.

    Returns the lines that are not zero, and the simulator's record.
    """
    env = make("HomesMonth", site=site, split="test", observation="dict")

    def act(view):
        hour = view["interval"] * site.timing.interval_hours
        return env.task.action_for(view, **asked(hour, view))

    ledger = {line: x for line, x in ledger_of(env, act, FIRST_DAY).items() if abs(x) > 1e-4}
    record = simulator_of(env).record
    return ledger, {"flows": record.flows[:, 0]} | {k: v[:, 0] for k, v in record.states.items()}


def first_episode(site, policy, **options):
    """The result of `policy` on the episode that `played` plays."""
    site = site.replace(calendar={"last_day": "01-15"})
    return mgym.evaluate("HomesMonth", policy, site=site, **options)


def heated_home(outdoor_c, load_kw=1, tariff=FLAT, **changes):
    """One room that loses 1/4 kW per kelvin and holds 4000 kJ, in weather that never changes."""
    pump = heat_pump_site().heat_pumps[0].replace(rooms=1, mass=None, internal_gain_kw=0)
    weather = {
        "temperature": by_hour(outdoor_c).rename("degC"),
        "irradiance": by_hour(0).rename("W/m2"),
    }
    parts = {"batteries": [], "heat_pumps": [pump], "weather": weather}
    return home(tariff, by_hour(load_kw), days=1, **parts | changes)
