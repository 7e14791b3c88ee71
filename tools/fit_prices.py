"""Print how a site's real-time prices behave on the training split.

    python tools/fit_prices.py [SITE ...]

The hourly figures are those that the price model is fitted to. The least-squares persistence is
what a site's `market.real_time.persistence` should hold.
"""

import sys

import numpy as np
from scipy.stats import skew

from mgym.compiled import Floats
from mgym.data.prices import model_spiky_prices, price_scale
from mgym.data.site_days import single_days_of
from mgym.site import Site, load_site

DRAWS_PER_DAY = 100
LEAD_HOURS = (0.25, 1, 2, 4, 12)


def training_prices(site: Site) -> tuple[Floats, Floats]:
    """Day-ahead and real-time prices, by day and interval."""
    days = single_days_of(site)
    rows = days.rows_in("train")
    if days.real_time_price is not None:
        return days.day_ahead_price.T[rows], days.real_time_price.T[rows]
    day_ahead = days.day_ahead_price.T[rows.repeat(DRAWS_PER_DAY)]
    real_time = np.empty_like(day_ahead)
    period = site.timing.intervals_in(site.market.real_time.settlement_minutes)
    for key in range(len(day_ahead)):
        model_spiky_prices(real_time[key], day_ahead[key], key, period)
    return day_ahead, real_time


def print_hourly_figures(day_ahead: Floats, real_time: Floats) -> None:
    day_ahead, real_time = (p.reshape(len(p), 24, -1).mean(axis=2) for p in (day_ahead, real_time))
    z = np.arcsinh(real_time / 0.01) - np.arcsinh(day_ahead / 0.01)
    print(f"  z: standard deviation {z.std():.3f}, skew {skew(z, axis=None):.2f}")
    for lag in (1, 2, 4):
        correlation = np.corrcoef(z[:, lag:].flat, z[:, :-lag].flat)[0, 1]
        print(f"  z: autocorrelation at {lag} h {correlation:.2f}")
    print(f"  above twice the day-ahead price: {np.mean(real_time > 2 * day_ahead):.1%}")
    print(f"  ratio of mean prices: {real_time.mean() / day_ahead.mean():.3f}")


def print_persistence(site: Site, day_ahead: Floats, real_time: Floats) -> None:
    scale = price_scale(day_ahead)
    spread = real_time - day_ahead
    for hours in LEAD_HOURS:
        if hours * 60 >= site.market.real_time.settlement_minutes:
            lag = site.timing.intervals_in(hours * 60)
            carried = (spread / scale)[:, :-lag] * scale[:, lag:]
            share = np.sum(carried * spread[:, lag:]) / np.sum(carried**2)
            print(f"  persistence at {hours} h: {share:.2f}")


if __name__ == "__main__":
    for name in sys.argv[1:] or ["urban", "nordic"]:
        print(name)
        site = load_site(name)
        prices = training_prices(site)
        print_hourly_figures(*prices)
        print_persistence(site, *prices)
