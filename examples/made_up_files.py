"""Writes made-up prices.csv, meter.csv and home.csv into the current folder, to try the docs on."""

from pathlib import Path

import numpy as np
import pandas as pd

HOURS = pd.date_range("2025-06-01", "2025-07-06 23:00", freq="h", tz="America/New_York")


def prices(noise: np.random.Generator) -> pd.DataFrame:
    evening = np.exp(-(((HOURS.hour - 18) / 3) ** 2))
    stamps = HOURS.tz_convert("UTC").strftime("%m/%d/%Y %I:%M:%S %p")
    hubs = (
        pd.DataFrame(
            {
                "datetime_beginning_utc": stamps,
                "pnode_name": hub,
                "total_lmp_da": (25 + 70 * evening) * noise.lognormal(0, 0.1, len(HOURS)),
            }
        )
        for hub in ("EASTERN HUB", "WESTERN HUB")
    )
    return pd.concat(hubs).sort_index(kind="stable").round(2)


def meter(noise: np.random.Generator) -> pd.DataFrame:
    in_session = (HOURS.day_of_week < 5) & (HOURS.hour >= 7) & (HOURS.hour < 17)
    columns = {
        "TYPE": "Electric usage",
        "DATE": HOURS.date,
        "START TIME": HOURS.strftime("%H:00"),
        "END TIME": HOURS.strftime("%H:59"),
        "USAGE": (40 + 110 * in_session) * noise.lognormal(0, 0.05, len(HOURS)),
        "UNITS": "kWh",
    }
    return pd.DataFrame(columns).round(1)


def home(noise: np.random.Generator) -> pd.DataFrame:
    """A year of imports less exports, from a home with PV."""
    hours = pd.date_range("2025-01-01", "2025-12-31 23:00", freq="h", tz="America/New_York")
    evening = np.exp(-(((hours.hour - 19) / 2.5) ** 2))
    sun = np.sin(np.pi * (np.asarray(hours.hour) - 6) / 13).clip(0) ** 2
    use = (0.5 + 1.6 * evening) * noise.lognormal(0, 0.45, len(hours))
    net = use - 3 * sun * noise.uniform(0.2, 1, len(hours) // 24).repeat(24)
    return pd.DataFrame({"start": hours.strftime("%Y-%m-%d %H:%M"), "net kWh": net}).round(3)


if __name__ == "__main__":
    generator = np.random.default_rng(0)
    prices(generator).to_csv("prices.csv", index=False)
    Path("meter.csv").write_text("Name,Made-up School\n\n" + meter(generator).to_csv(index=False))
    home(generator).to_csv("home.csv", index=False)
