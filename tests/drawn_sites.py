"""Seeded random sites, and any site in other units."""

import numpy as np
import pandas as pd

import mgym
from mgym.data.bundles import bundled_daily
from mgym.site import Site, TimeSeries

_PRICES = {
    *("wear_cost", "holding_cost", "maintenance_cost", "fuel_per_kwh", "transmission_fee"),
    *("price", "shortfall_price", "capacity_price", "tariff", "feed_in_price", "export_price"),
    *("unserved", "overload", "calm_price", "scarcity_price", "day_ahead_price", "spot_price"),
    *("energy_cost", "power_cost", "energy_upkeep", "power_upkeep"),
}
_SUMS = {
    *("fuel_per_hour", "start_cost", "stop_cost", "switching_cost", "discomfort", "voltage"),
    *("fixed_per_month", "fixed_per_day", "minimum_per_month", "minimum_per_day"),
}
_POWERS = ("_kw", "_kwh", "_kva", "kj_per_k", "kw_per_minute", "window_m2", "up_to")


def in_other_units(site, money=1.0, power=1.0, penalties=True):
    """All its money times `money`, and all its power and energy times `power`."""

    def factor(key):
        if key in _PRICES or key in _SUMS or key == "fuel_per_kw2h":
            return money * (power if key in _SUMS else 1 if key in _PRICES else 1 / power)
        if key.endswith(("k_per_kw", "_ohm")):
            return 1 / power
        return power if key == "kw" or key.endswith(_POWERS) else 1.0

    def scaled(key, value):
        if isinstance(value, str) and key in _PRICES:
            return _own_prices(value, money)
        if isinstance(value, dict) and "data" in value:
            return value | {"scale": (value["scale"] or 1.0) * factor(key)}
        if isinstance(value, dict):
            return {
                name: scaled(name, each) for name, each in value.items() if name != "situations"
            }
        if isinstance(value, tuple) and value and isinstance(value[0], dict):
            return [scaled(key, each) for each in value]
        if isinstance(value, tuple) and key in _PRICES:
            return [(time, money * price) for time, price in value]
        return value * factor(key) if isinstance(value, float) else value

    site = site.model_copy(
        update={"zones": tuple(z.model_copy(update={"houses": None}) for z in site.zones)}
    )
    if penalties and not site.tariff:
        site = site.replace(market={"real_time": {"calm_price": 0.01}})
    values = scaled("site", site.model_dump()) | {"timezone": site.timezone or "UTC"}
    if not penalties:
        values["penalties"] = {"deviation": site.penalties.deviation}
    return Site.from_mapping(values, site.name)


def _own_prices(name, money):
    daily = bundled_daily(name, "price")
    times = pd.date_range(
        daily.dates[0],
        periods=daily.values.size,
        freq=f"{1440 // len(daily.values.T)}min",
        tz="UTC",
    )
    prices = pd.Series(daily.values.ravel().astype(float), times)
    return TimeSeries(data=prices, unit="USD/kWh", scale=money)


def drawn_site(seed):
    """Any of a home to a works, on or off the grid, with what an installer might find there."""
    chance = np.random.default_rng(seed)
    load_kw = 10 ** chance.uniform(-0.3, 2.7)

    def kw(low, high):
        return load_kw * chance.uniform(low, high)

    off_grid, day_price = chance.random() < 0.2, chance.uniform(0.15, 0.4)
    batteries = [
        {
            "name": f"battery {index}",
            "capacity_kwh": kw(2, 12),
            "max_charge_kw": kw(1, 4),
            "max_discharge_kw": kw(1, 4),
            "charge_efficiency": chance.uniform(0.85, 0.98),
            "discharge_efficiency": chance.uniform(0.85, 0.98),
            "min_soc": 0.1,
            "initial_soc": chance.uniform(0.1, 0.9),
            "wear_cost": chance.choice([0, 0.01, 0.05]),
        }
        for index in range(chance.integers(1, 3))
    ]
    generators = [
        {
            "name": f"generator {index}",
            "max_kw": (max_kw := kw(2, 3)),
            "min_kw": max_kw * chance.uniform(0.05, 0.25),
            "ramp_kw_per_minute": max_kw * chance.choice([0.02, 1]),
            "min_up_hours": chance.choice([0, 2]),
            "min_down_hours": chance.choice([0, 2]),
            "fuel_per_hour": max_kw * chance.uniform(0, 0.06),
            "fuel_per_kwh": chance.uniform(0.1, 0.45),
            "start_cost": max_kw * chance.choice([0, 0.05]),
        }
        for index in range(chance.integers(1, 3) * (off_grid or chance.random() < 0.35))
    ]
    rooms = mgym.load_site("urban").zones[0].replace(rooms=int(load_kw / 3) + 1)
    limits = {"import_limit_kw": kw(1.2, 4), "export_limit_kw": kw(0, 2) * chance.integers(2)}
    tariffs = (
        [[0, day_price]],
        [[0, day_price / 2], [7, day_price], [23, day_price / 2]],
        [[0, day_price / 3], [5.5, day_price], [16, 1.6 * day_price], [21, day_price]],
    )
    exports = ({}, {"feed_in_price": day_price / 5}, {"export_price": chance.uniform(0, 0.2)})
    values = {
        "name": f"drawn {seed}",
        "currency": "USD",
        "loads": [{"name": "load", "mean_kw": load_kw, "profile": "texas/residential_load"}],
        "pv": [{"name": "roof", "peak_kw": kw(0.5, 7), "profile": "texas/pv"}][
            : chance.integers(5)
        ],
        "batteries": batteries,
        "generators": generators,
        "zones": [rooms] * (load_kw > 3 and chance.random() < 0.3),
        "grid": {
            key: 0 if off_grid else kw if chance.random() < 0.4 else None
            for key, kw in limits.items()
        },
        "market": {"tariff": tariffs[chance.integers(3)], **exports[chance.integers(3)]},
        "weather": {"temperature": "texas/temperature", "irradiance": "texas/irradiance"},
        "calendar": dict(
            zip(
                ("first_day", "last_day"),
                chance.choice([("04-30", "05-06"), ("07-09", "07-15"), ("11-26", "12-02")]),
                strict=True,
            )
        ),
    }
    return Site.from_mapping(values, f"drawn {seed}")
