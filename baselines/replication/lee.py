"""The claims of Lee and Jo (2023), beside what their method does on our data."""

from pathlib import Path

import gymnasium as gym
import numpy as np

import mgym
from mgym import Site
from mgym.sizing import StoreCase

from ..lee import Lee
from ..sizing.battery import Size
from ..sizing.benders import benders, papers_orders
from ..sizing.cases import store_case
from ..sizing.reports import plot_surface
from .findings import Claim, Findings, Rows, about

DAYS = 20
PAPERS_KW, PAPERS_KWH = 35.81, 45.21
_METER_KW = 1.0
"""An order counts as met within its tolerance and this."""


def replicate(days: int, jobs: int, out: Path) -> Findings:
    site = mgym.load_site("virtual_store")
    (case, day), largest = (
        store_case(site),
        np.array(mgym.load_task("VirtualStorageSizing").largest_size),
    )
    size, history = benders(case, papers_orders(case), largest)
    assert size, "the named site has feasible sizes"
    offering = site.replace(
        virtual_store={"power_kw": size.power_kw, "energy_kwh": size.energy_kwh}
    )
    exact = {"day_ahead": 0, "first_step": 0, "per_step": 0}
    foreseen, real = (
        _hours_met(each, days)
        for each in (offering.replace(forecast_errors={"pv": exact, "load": exact}), offering)
    )
    ours = f"{size.power_kw:.1f} kW, {size.energy_kwh:.1f} kWh"
    claims = [
        Claim(
            "The best size",
            f"{PAPERS_KW} kW, {PAPERS_KWH} kWh",
            ours,
            about(size.power_kw, PAPERS_KW) and about(size.energy_kwh, PAPERS_KWH),
        ),
        Claim(
            "It is under two thirds of the physical battery",
            "100 kW, 350 kWh",
            ours,
            bool((size[:2] < largest * 2 / 3).all()),
        ),
        Claim(
            "Orders are met in 10 of 11 hours, on exact forecasts",
            "10",
            f"{foreseen:.1f}",
            foreseen >= 10,
        ),
        Claim("And when PV and load differ from their forecasts", "10", f"{real:.1f}", real >= 10),
    ]
    iterations: Rows = [
        {
            name: value if isinstance(value, str) else round(value, 3)
            for name, value in each._asdict().items()
        }
        for each in history
    ]
    tables = {
        "Benders decomposition, USD a day": iterations,
        "Against a grid search": _against_a_grid(case, size, largest),
    }
    plot = plot_surface(case.cost, size, largest, "USD a day over staying out", out / "lee.png")
    setting = (
        f"Lee and Jo (2023), sized on the typical day {day} and then run on {days} test days, each "
        "hour on the orders given so far. Load and PV are modelled."
    )
    return Findings(setting, tables, claims, [str(plot)])


def _against_a_grid(case: StoreCase, size: Size, largest: np.ndarray) -> Rows:
    power_kw, energy_kwh = (
        each.ravel() for each in np.meshgrid(*np.linspace(0, largest, 51)[1:].T)
    )
    best = case.cost(power_kw, energy_kwh).argmin()
    sizes = {
        "Benders": size[:2],
        "Grid of 50 × 50": (power_kw[best], energy_kwh[best]),
        "Staying out": (0, 0),
    }
    return [
        {
            "Method": name,
            "kW": round(kw, 1),
            "kWh": round(kwh, 1),
            "USD a day": round(float(case.cost(kw, kwh)), 3),
        }
        for name, (kw, kwh) in sizes.items()
    ]


def _hours_met(site: Site, days: int) -> float:
    env, policy = gym.make("mgym/VirtualStorageDispatch-v0", site=site, observation="dict"), Lee()
    task, met = env.get_wrapper_attr("task"), 0
    dates, store = task.days("test"), site.virtual_store
    assert store
    if not 1 <= days <= len(dates):
        raise mgym.InputError(f"days must be from 1 to {len(dates)}, not {days}.")
    for day in dates[:: len(dates) // days][:days]:
        policy.reset(task, 0)
        view = env.reset(seed=0, options={"day": day})[0]
        for hour in range(store.end_hour):
            view, *_, info = env.step(policy.act(view))
            beyond_kw = info["ledger"]["order_fines"] / view["order_price"][hour]
            met += hour >= store.start_hour and beyond_kw <= _METER_KW
    return float(met / days)
