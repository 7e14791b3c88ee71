"""Print the scores of policies on seeded sites that `pretrained` has not trained on.

    python tools/measure_new_sites.py FOLDER [--sites 60] [--first-seed 0] [--policy POLICY ...]

The folder holds real tariffs as URDB's JSON files, which every other site takes in turn. A site on
which nothing can be gained has no score, and does not count.
"""

import argparse
import logging
import warnings
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator
from speed.meters import print_rows

import mgym
from mgym.data.bundles import bundled_daily
from mgym.site.tariff_files import load_tariff

_DAYS, _ZONE = 44, "America/Los_Angeles"
"""The past, and one episode."""
_MINUTES = (5, 15, 15, 30, 30, 60, 60)
_MEAN_KW = 300
_SIMBENCH = ["texas/commercial_load", "texas/residential_load"]
_EVENING = {"days": "weekdays", "start": "16:30", "end": "21:00"}


def new_site(seed: int, tariffs: list[Path]) -> mgym.Site:
    """With its own load, PV, tariff and step, and a battery of half an hour to eight hours."""
    chance = np.random.default_rng(seed)
    minutes, power_kw = int(chance.choice(_MINUTES)), _MEAN_KW * chance.uniform(0.2, 1.2)
    kind, load_kw = _load(chance, minutes)
    if seed % 2:
        real = tariffs[seed // 2 % len(tariffs)]
        family, tariff = real.stem, load_tariff(real).model_dump()
    else:
        families = list(_families(chance).items())
        family, tariff = families[seed // 2 % len(families)]
    roof = {"name": "roof", "peak_kw": _MEAN_KW * chance.uniform(0.5, 4), "profile": "texas/pv"}
    battery = {
        "name": "battery",
        "capacity_kwh": power_kw * 0.5 * 16 ** chance.random(),
        **dict.fromkeys(("max_charge_kw", "max_discharge_kw"), power_kw),
        **dict.fromkeys(("charge_efficiency", "discharge_efficiency"), chance.uniform(0.9, 0.98)),
    }
    load = {"data": load_kw * _MEAN_KW / load_kw.mean(), "unit": "kW"}
    keys = {
        "name": f"{seed}: {kind}, {family}, {minutes} min",
        "currency": "USD",
        "timezone": _ZONE,
        "loads": [{"name": "meter", "profile": load}],
        "pv": [roof] * int(chance.random() < 0.6),
        "batteries": [battery],
        "market": {"tariff": tariff},
        "timing": {"intraday_minutes": minutes},
    }
    return mgym.Site.from_mapping(keys, "The drawn site")


def _families(chance: Generator) -> dict[str, dict[str, Any]]:
    """Of tariffs that `pretrained` has not met. Half of them have a demand charge."""
    cheap, dear = 0.1, 0.1 * chance.uniform(1.1, 3)
    by_time = [{"when": _EVENING, "price": dear}, {"price": cheap}]
    first_kwh = _MEAN_KW * chance.uniform(200, 700)
    blocks = [{"up_to": first_kwh, "price": cheap}, {"price": dear}]
    families: dict[str, dict[str, Any]] = {
        "blocks": {"energy": [{"blocks": blocks}], "export": [{"price": 0.03}]},
        "net metering": {"energy": by_time, "netting": "monthly"},
        "minimum": {"energy": by_time, "minimum_per_month": cheap * first_kwh / 2},
        "dear exports": {
            "energy": by_time,
            "export": [{"when": _EVENING, "price": 1.5 * dear}, {"price": 0.04}],
        },
        "Texan spot": {
            "spot_price": "texas/day_ahead_price",
            "energy": [{"price": 0.04, "times_spot": 1.1}],
            "export": [{"price": 0, "times_spot": 1}],
        },
    }
    demand = [{"price": chance.uniform(3, 25)}] * int(chance.integers(2))
    return {name: own | {"demand": demand} for name, own in families.items()}


def _load(chance: Generator, minutes: int) -> tuple[str, pd.Series]:
    """A made-up one, a profile of SimBench's, or a campus building that only `validation` has."""
    buildings = [each for each in mgym.load_site("campus").meters if each.unseen == "validation"]
    if (kind := chance.integers(3)) == 0:
        return "made up", _made_up_load(chance, minutes)
    names = [str(each.loads[0].profile) for each in buildings] if kind == 1 else _SIMBENCH
    daily = bundled_daily(name := str(chance.choice(names)), "load")
    unbroken = daily.dates[_DAYS - 1 :] - daily.dates[: 1 - _DAYS] == np.timedelta64(_DAYS - 1, "D")
    first = chance.choice(np.flatnonzero(unbroken))
    values = daily.values[first : first + _DAYS].ravel()
    step = pd.Timedelta(days=_DAYS) / len(values)
    times = pd.date_range(daily.dates[first], periods=len(values), freq=step, tz="Etc/GMT+8")
    return name, pd.Series(values, times)


def _made_up_load(chance: Generator, minutes: int) -> pd.Series:
    """An office, a shop or a plant, with its own hours, weekends and noise."""
    first = pd.Timestamp("2025-01-01") + pd.Timedelta(days=int(chance.integers(320)))
    times = pd.date_range(first, periods=_DAYS * 1440 // minutes, freq=f"{minutes}min", tz=_ZONE)
    hour = np.asarray(times.hour + times.minute / 60)
    opens, closes = chance.uniform(5, 10), chance.uniform(16, 22)
    is_open = 1 / (1 + np.exp(2 * (opens - hour))) / (1 + np.exp(2 * (hour - closes)))
    busy = np.where(times.weekday < 5, 1.0, chance.choice([0.1, 0.5, 1.1]))
    shocks = pd.Series(chance.normal(size=len(times)))
    noise = shocks.ewm(halflife=chance.uniform(0.5, 6) * 60 / minutes).mean().to_numpy()
    noise, base = noise * chance.uniform(0.03, 0.12) / noise.std(), chance.uniform(0.2, 0.6)
    return pd.Series((base + (1 - base) * is_open * busy) * np.exp(noise), times)


def score_on(site: mgym.Site, policy: str) -> float | None:
    return mgym.evaluate("HomesMonth", policy, site=site, split="all", days=1).score


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--sites", type=int, default=60)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--policy", action="append")
    given = parser.parse_args()
    policies = given.policy or ["rule", "mpc", "untrained,of=pretrained", "pretrained"]
    tariffs = sorted(path for path in given.folder.glob("*.json") if path.stem != "expected")
    warnings.simplefilter("ignore")
    logging.disable()
    scores: list[list[float | None]] = []
    for site in (new_site(seed, tariffs) for seed in count(given.first_seed)):
        own = [score_on(site, each) for each in policies]
        print(site.name, *("nothing to gain" if each is None else f"{each:.2f}" for each in own))
        scores += [own] * (None not in own)
        if len(scores) == given.sites:
            break
    by_policy = zip(policies, np.array(scores, float).T, strict=True)
    rows = ([f"`{name}`", f"{own.mean():.2f}", f"{own.min():.2f}"] for name, own in by_policy)
    print_rows(["Policy", "Mean score", "Lowest"], rows)


if __name__ == "__main__":
    main()
