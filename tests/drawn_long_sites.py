"""Seeded random sites of long episodes."""

import numpy as np
import pandas as pd

from long_sites import car_park, drawn_visits
from metered import EVENING, blocks, home, stamps
from support import heat_pump_site


def drawn_long_site(seed, days=2, generators=None):
    """A home to a works. Export limits and prices below zero are common, and meet on purpose."""
    chance, times = np.random.default_rng(seed), stamps(days=14 + days + 1)
    load_kw, hour = 10 ** chance.uniform(0, 2.5), np.asarray(times.hour)

    def kw(low, high):
        return load_kw * chance.uniform(low, high)

    def sometimes(share):
        return bool(chance.random() < share)

    def series(values, name):
        return {"data": pd.Series(values.round(4), times, name=name)}

    busy = np.isin(hour, range(8, 18) if sometimes(0.5) else range(17, 22))
    demand_kw = load_kw * (0.6 + busy) * chance.gamma(8, 1 / 8, len(times))
    clearness = chance.uniform(0.2, 1, len(times) // 24).repeat(24)
    sun = np.sin(np.pi * (hour - 6) / 12).clip(0) * clearness
    price = chance.uniform(0.1, 0.35)
    spot = price * (0.6 + 0.4 * (hour > 16) - chance.uniform(0.5, 2) * sun)
    spot += price * chance.normal(0, 0.15, len(times))
    on_the_spot = {
        "energy": [{"price": price * chance.choice([0, 0.3]), "times_spot": 1}],
        "export": [{"price": 0, "times_spot": chance.choice([0, 0.5, 1])}],
        "spot_price": series(spot, "USD/kWh"),
    }
    windows = [{"when": EVENING, "price": price * chance.uniform(1.2, 3)}, {"price": price}]
    exports = [{"price": price * chance.choice([0, 0.3, 0.9, 1.1])}]
    tariffs = (
        *[on_the_spot] * 4,
        {"energy": windows, "export": exports},
        {"energy": windows, "netting": "monthly"},
        {"energy": [{"price": price}], "export": exports},
        {"energy": [{"blocks": blocks(price, 1.4 * price, size=kw(200, 600))}], "export": exports},
    )
    tariff = tariffs[chance.integers(len(tariffs))]
    tariff |= {"demand": [{"price": chance.uniform(3, 20)}] * sometimes(0.35)}
    batteries = [
        {
            "name": f"battery {index}",
            "capacity_kwh": (capacity_kwh := kw(0.5, 8)),
            "max_charge_kw": capacity_kwh * chance.uniform(0.15, 1),
            "max_discharge_kw": capacity_kwh * chance.uniform(0.15, 1),
            "charge_efficiency": (efficiency := chance.uniform(0.6 if index else 0.88, 0.98)),
            "discharge_efficiency": efficiency,
            "min_soc": 0.1,
            "initial_soc": chance.choice([0.1, 0.5, 0.9]),
            "wear_cost": price * chance.choice([0, 0, 0.05, 0.2]),
            "ageing": {"replacement_cost": 200} if sometimes(0.15) else None,
        }
        for index in range(chance.integers(1, 3))
    ]
    has_generator = sometimes(0.25) if generators is None else generators
    generator = {
        "name": "generator",
        "max_kw": (max_kw := kw(1, 3)),
        "min_kw": max_kw * chance.uniform(0.05, 0.3),
        "ramp_kw_per_minute": max_kw * chance.choice([0.01, 1]),
        "min_up_hours": chance.choice([0, 2]),
        "fuel_per_hour": max_kw * chance.uniform(0, 0.06),
        "fuel_per_kwh": chance.uniform(0.1, 0.45),
        "start_cost": max_kw * chance.choice([0, 0.05]),
    }
    peak_kw, pumps = kw(1, 6), heat_pump_site()
    visits = drawn_visits(seed, days=15 + days)
    parts = {
        "pv": [{"name": "roof", "peak_kw": peak_kw, "profile": series(sun, "p.u.")}]
        * sometimes(0.8),
        "batteries": batteries,
        "generators": [generator] * has_generator,
        "grid": {
            "export_limit_kw": kw(0, 1) * sometimes(0.5) if sometimes(0.6) else None,
            "import_limit_kw": kw(2.5, 5) if sometimes(0.3) else None,
        },
    }
    if sometimes(0.2):
        parts["outages"] = {"per_year": 100, "mean_hours": 3}
    if sometimes(0.15):
        giving_kw = chance.choice([0, 3])
        parts["chargers"] = car_park(*visits, max_kw=7, max_discharge_kw=giving_kw, efficiency=0.9)
    if sometimes(0.15):
        rooms = pumps.heat_pumps[0].replace(rooms=int(load_kw / 3) + 1)
        parts |= {"heat_pumps": [rooms], "weather": pumps.weather}
    meter = series(demand_kw, "kW")["data"]
    return home(tariff, meter, days=days).replace(name=f"drawn {seed}", **parts)
