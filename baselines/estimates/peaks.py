"""The peaks that would pay best over the rest of a billing period, if it went like the past."""

import numpy as np
from scipy import sparse

from mgym import Site

from ..views import Floats, View
from .fleet import Fleet
from .past import PAST_DAYS, last_days, past_net_kw
from .prices import carbon_prices, marginal_prices


def best_peaks_kw(site: Site, view: View, prices: Floats) -> Floats | None:
    """By demand charge, whose `prices` are per kW. None if the solve fails.

    It is a linear programme of the batteries alone, on the last two weeks as if they came again,
    or on the last one where that is enough. Their energy stands for all the steps that are left.
    """
    from scipy.optimize import linprog  # slow to import

    fleet, hours, left = Fleet.of(site), site.timing.interval_hours, view["period_steps_left"][0]
    past_kw, per_day = past_net_kw(view), site.timing.intervals_per_day
    days = PAST_DAYS if left > 7 * per_day and len(past_kw) >= PAST_DAYS * per_day else 7
    net_kw = np.roll(last_days(past_kw, days, per_day).ravel(), 1)[: int(left)]
    steps, weekly = len(net_kw), np.arange(len(net_kw)) % len(view["import_price"])
    buy, sell = (each[weekly] for each in marginal_prices(site, view))
    buy = (buy + carbon_prices(site, view)[weekly]).clip(0)
    sell = sell.clip(0, buy) * (site.grid.export_limit_kw != 0)
    counted, charges = np.nonzero(view["in_window"][weekly])
    each, of_peaks = (sparse.eye_array(size, format="csr") for size in (steps, len(prices)))
    gained = hours * fleet.charge_efficiency * each, -hours / fleet.discharge_efficiency * each
    # The variables: charging, discharging, stored energy, imports, exports, and the peaks.
    rows = sparse.block_array(
        [
            [each, -each, None, -each, each, None],
            [*gained, each - each[np.roll(np.arange(steps), -1)], None, None, None],
            [None, None, None, each[counted], None, -of_peaks[charges]],
        ],
        format="csr",
    )
    per_kwh = np.concatenate([np.repeat([fleet.wear_cost] * 2 + [0], steps), buy, -sell])
    most = fleet.max_charge_kw, fleet.max_discharge_kw, fleet.usable_kwh, np.inf, np.inf
    # Solvers' tolerances are absolute, so powers and prices are brought near 1.
    costs, size_kw = np.append(per_kwh * hours * left / steps, prices), abs(net_kw).max() or 1.0
    least = np.append(np.zeros(5 * steps), view["peak_kw"])
    highest = np.append(np.repeat(most, steps), np.full(len(prices), np.inf))
    solved = linprog(
        costs / costs.max(),
        A_eq=rows[: 2 * steps],
        b_eq=np.append(-net_kw / size_kw, np.zeros(steps)),
        A_ub=rows[2 * steps :],
        b_ub=np.zeros(len(counted)),
        bounds=np.transpose([least, highest]) / size_kw,
    )
    return solved.x[5 * steps :] * size_kw if solved.success else None
