"""A day-ahead plan that pays for what the forecast's errors will cost at settlement."""

from functools import partial

import cvxpy as cp
import numpy as np
from scipy.stats import norm

from mgym.toolkit import SpreadModel

from ....model import DayAheadPlan, Horizon
from ....model.markets.energy import money_per_kw
from ....views import Floats
from ...mpc.day import forecast_error_kw

_QUANTILES = norm.ppf((np.arange(5) + 0.5) / 5)
_QUANTILES /= _QUANTILES.std()
_PRICE_QUANTILES = _QUANTILES[[1, 4, 2, 0, 3]]
"""In this order they hardly correlate with those of the load."""


def expect_errors(plan: DayAheadPlan, prices: SpreadModel) -> None:
    """Replace the plan's fee, and add its imbalance charge, by their means over scenarios.

    The rest of the bill is linear in the errors, whose mean is zero.
    """
    site, inputs, grid_kw = plan.site, plan.inputs, plan.grid_kw
    fees, imbalances = [], []
    for quantile, price_quantile in zip(_QUANTILES, _PRICE_QUANTILES, strict=True):
        error_kw = partial(forecast_error_kw, quantile)
        fees.append(inputs.excess(lambda now: now.hours, grid_kw, error_kw))
        repriced = inputs.each_step(partial(_repricing, prices, price_quantile))
        surprise = inputs.each_step(partial(_bill_of_error, quantile))
        imbalances.append(cp.abs(cp.multiply(repriced, grid_kw) + surprise))
    plan.costs["transmission"] = site.grid.transmission_fee * cp.sum(sum(fees)) / len(fees)
    if charge := site.market.real_time.imbalance_charge:
        charges = charge * sum(imbalances) / len(imbalances)
        plan.costs["imbalance"] = cp.sum(charges)
        plan.exchange_costs += charges


def _repricing(prices: SpreadModel, quantile: float, now: Horizon) -> Floats:
    spread = prices.spread(np.array(quantile)) * now.site.market.real_time.reprices
    return now.hours * prices.scale(now.mean("day_ahead_price")) * spread


def _bill_of_error(quantile: float, now: Horizon) -> Floats:
    return money_per_kw(now, "day_ahead_price") * forecast_error_kw(quantile, now)
