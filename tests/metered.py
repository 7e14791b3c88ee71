"""Made-up meters and tariffs, and sites that are billed by them."""

import json

import numpy as np
import pandas as pd

import mgym
from mgym.billing.bills import bills_of, months_within
from mgym.billing.tables import site_rates
from mgym.data.site_days import days_of
from mgym.site.tariffs import Tariff
from support import run_command, simulator_of

ZONE = "America/New_York"
EVENING = {"days": "weekdays", "start": "16:30", "end": "21:00"}
SUMMER = {"months": [6, 7, 8, 9]}


def blocks(*prices, size):
    ends = [size * (index + 1) for index in range(len(prices) - 1)]
    return [
        {"up_to": end, "price": price} for end, price in zip([*ends, None], prices, strict=True)
    ]


def stamps(first="2025-01-01", days=70, minutes=60):
    """Whole days of standard time."""
    count = days * 1440 // minutes
    return pd.date_range(first, periods=count, freq=f"{minutes}min", tz="Etc/GMT+5").tz_convert(
        ZONE
    )


def drawn_meter(seed=0, **span):
    """A home with PV, which exports around noon."""
    times, chance = stamps(**span), np.random.default_rng(seed)
    sun = np.sin(np.pi * (np.asarray(times.hour) - 6) / 12).clip(0)
    evening = 1 + 0.8 * np.isin(times.hour, range(17, 22))
    kw = evening * chance.gamma(3, 0.35, len(times)) - 3.5 * sun * chance.uniform(
        0.4, 1, len(times)
    )
    return pd.Series(kw.round(3), times, name="kW")


def spot_prices(seed=0, **span):
    times = stamps(**span)
    prices = 0.08 + 0.07 * np.cos(np.asarray(times.hour) * np.pi / 6)
    return pd.Series(
        prices + np.random.default_rng(seed).normal(0, 0.03, len(times)), times, name="USD/kWh"
    )


TARIFFS = {
    "windows": {
        "energy": [{"when": EVENING, "price": 0.35}, {"price": 0.12}],
        "export": [{"price": 0.04}],
        "demand": [
            {"price": 6},
            {"when": EVENING, "blocks": blocks(4, 9, size=1.5)},
            {"when": {"months": 2}, "price": 2},
        ],
        "demand_minutes": 30,
        "fixed_per_month": 8,
        "fixed_per_day": 0.2,
    },
    "dear exports": {
        "energy": [{"when": {"start": 2, "end": 5}, "price": 0.07}, {"price": 0.28}],
        "export": [{"price": 0.15}],
    },
    "blocks": {
        "energy": [{"blocks": blocks(0.2, 0.3, 0.15, size=200)}],
        "export": [{"blocks": blocks(0.08, 0.02, size=3), "daily_blocks": True}],
        "minimum_per_month": 95,
    },
    "net metering": {
        "energy": [
            {"when": {"start": 10, "end": 15}, "blocks": blocks(0.1, 0.15, size=300)},
            {"blocks": blocks(0.3, 0.35, size=300)},
        ],
        "netting": "monthly",
        "minimum_per_day": 0.5,
    },
    "ratchet": {
        "energy": [{"when": EVENING, "price": 0.2}, {"price": 0.12}],
        "demand": [
            {"blocks": blocks(9, 5, size=4), "power_factor": 0.8, "ratchet": {"share": 0.7}},
            {"when": EVENING, "price": 4, "ratchet": {"share": 0.9, "months": 1}},
        ],
        "billing_day": 17,
        "fixed_per_month": 8,
    },
    "spot": {
        "energy": [{"price": 0.03, "times_spot": 1.2}],
        "export": [{"price": 0, "times_spot": 1}],
        "spot_price": {"data": spot_prices(days=400)},
    },
}


def home(tariff, meter=None, minutes=60, days=28, **changes):
    return (
        mgym.load_site("home")
        .replace(
            timezone=ZONE,
            loads=[
                {"name": "meter", "profile": {"data": drawn_meter() if meter is None else meter}}
            ],
            market={"tariff": Tariff.from_mapping(TARIFFS.get(str(tariff), tariff), "The tariff")},
            timing={"intraday_minutes": minutes},
            calendar={"episode_days": days},
        )
        .replace(**changes)
    )


def billed(meter, tariff, folder, *options):
    """What `mgym bill` says, by month."""
    meter.rename_axis("time").to_csv(folder / "meter.csv")
    (folder / "tariff.yaml").write_text(json.dumps(tariff))
    asked = ("--tariff", folder / "tariff.yaml", "--json", *(options or ("--timezone", ZONE)))
    months = json.loads(run_command("bill", folder / "meter.csv", *asked))["months"]
    return pd.DataFrame(months).set_index("month")


def bills_for_what_was_played(env, day):
    """From the recorded exchange alone, by the code behind `mgym bill`."""
    site, played_kw = env.task.site, simulator_of(env).record.flows["grid_kw"][:, 0]
    days = days_of(site)
    rates, start = site_rates(days), days.row_of(day) % days.span * site.timing.intervals_per_day
    grid_kw, end = np.zeros(len(rates.clock)), start + len(played_kw)
    before = np.asarray(days.actual).T.ravel()[:start]  # for ratchets
    grid_kw[:start] = before["load_kw"] - before["pv_kw"] - before["wind_kw"]
    grid_kw[start:end] = played_kw
    periods = [slice(start, end)] if site.episode_days <= 31 else months_within(rates, start, end)
    return list(bills_of(rates, grid_kw, periods))
