"""Print the scores of `mpc` and `stochastic` on seeded, made-up commercial sites.

    python tools/measure_commercial.py FOLDER [COUNT]

The folder holds tariffs as URDB's JSON files, which the sites take in turn. A site on which
nothing can be gained has no score, and does not count.
"""

import sys
import warnings
from itertools import count
from pathlib import Path

import numpy as np
import pandas as pd

import mgym
from mgym.site.tariff_files import load_tariff

POLICIES = ("mpc", "stochastic")
_DAYS, _ZONE = 44, "America/Los_Angeles"
"""The past, and one episode of `test`."""


def commercial_site(seed: int, tariff: Path) -> mgym.Site:
    """An office, a shop or a plant, with its own hours, weekends, noise, PV and battery."""
    chance = np.random.default_rng(seed)
    minutes = int(chance.choice([15, 30, 60]))
    first = pd.Timestamp("2025-01-01") + pd.Timedelta(days=int(chance.integers(320)))
    times = pd.date_range(first, periods=_DAYS * 1440 // minutes, freq=f"{minutes}min", tz=_ZONE)
    hour = np.asarray(times.hour + times.minute / 60)
    opens, closes = chance.uniform(5, 10), chance.uniform(16, 22)
    is_open = 1 / (1 + np.exp(2 * (opens - hour))) / (1 + np.exp(2 * (hour - closes)))
    busy = np.where(times.weekday < 5, 1.0, chance.choice([0.1, 0.5, 1.1]))
    shocks = pd.Series(chance.normal(size=len(times)))
    noise = shocks.ewm(halflife=chance.uniform(0.5, 6) * 60 / minutes).mean().to_numpy()
    noise = noise * chance.uniform(0.03, 0.12) / noise.std()
    peak_kw, base = chance.uniform(100, 900), chance.uniform(0.2, 0.6)
    load_kw = peak_kw * (base + (1 - base) * is_open * busy) * np.exp(noise)
    power_kw = peak_kw * chance.uniform(0.15, 0.5)
    roof = {
        "name": "roof",
        "peak_kw": peak_kw * chance.uniform(0.2, 0.8),
        "profile": "fontana/pv_1",
    }
    return mgym.load_site("home").replace(
        name=f"{tariff.stem} {seed}",
        loads={"meter": {"profile": {"data": pd.Series(load_kw, times), "unit": "kW"}}},
        pv=[roof] * int(chance.integers(2)),
        batteries={
            "battery": {
                "capacity_kwh": power_kw * chance.uniform(1, 4),
                **dict.fromkeys(("max_charge_kw", "max_discharge_kw"), power_kw),
            }
        },
        market={"tariff": load_tariff(tariff)},
        timing={"intraday_minutes": minutes},
    )


def main() -> None:
    tariffs = sorted(path for path in Path(sys.argv[1]).glob("*.json") if path.stem != "expected")
    warnings.simplefilter("ignore")
    scores: list[list[float | None]] = []
    for seed in count():
        site = commercial_site(seed, tariffs[seed % len(tariffs)])
        own = [mgym.evaluate("HomesMonth", each, site=site).score for each in POLICIES]
        print(site.name, *("nothing to gain" if each is None else f"{each:.2f}" for each in own))
        scores += [own] * (None not in own)
        if len(scores) == (int(sys.argv[2]) if sys.argv[2:] else 30):
            break
    mpc, stochastic = np.array(scores, float).T
    print(f"Means: mpc {mpc.mean():.2f}, stochastic {stochastic.mean():.2f}.")
    print(f"At worst, stochastic's score less mpc's is {(stochastic - mpc).min():.2f}.")


if __name__ == "__main__":
    main()
