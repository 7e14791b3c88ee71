"""Bellman's recursion for one store, and what a step's exchange costs, compiled."""

from typing import NamedTuple

import numpy as np

from mgym.toolkit import allocating_kernel, kernel

from ....model import Horizon
from ....views import Floats


class Exchange(NamedTuple):
    """The terms on which the site trades, by step where they are arrays."""

    hours: float
    renewable_kw: Floats
    day_ahead_price: Floats
    export_price: Floats
    """NaN where exports earn the price, up to `feed_in_price`."""
    feed_in_price: float
    bid_kw: Floats
    promised_kw: Floats
    """Minus infinity without a promise."""
    shortfall_price: float
    import_limit_kw: float
    export_limit_kw: float
    unserved_price: float
    fee: float
    carbon_price: Floats
    """Per kWh imported."""
    deviation: float
    imbalance_charge: float
    reprices: bool
    curtails_for_the_price: bool


def exchange_of(now: Horizon) -> Exchange:
    site, view = now.site, now.view
    market, service = site.market, site.market.peak_regulation
    promised_kw = np.full(len(now.hours), -np.inf)
    if service and view["offer_kw"][0] > 0:
        window = now.within(service.start_hour, service.end_hour)
        promised_kw[window] = now.mean("baseline_kw")[window] + view["offer_kw"][0]
    return Exchange(
        hours=float(now.hours[0]),
        renewable_kw=now.mean("pv_kw") + now.mean("wind_kw"),
        day_ahead_price=now.mean("day_ahead_price"),
        export_price=now.mean("export_price") if "export_price" in view else now.hours * np.nan,
        feed_in_price=_or_endless(market.feed_in_price),
        bid_kw=now.mean("bid_kw"),
        promised_kw=promised_kw,
        shortfall_price=service.shortfall_price if service else 0.0,
        import_limit_kw=_or_endless(site.grid.import_limit_kw),
        export_limit_kw=_or_endless(site.grid.export_limit_kw),
        unserved_price=site.penalties.unserved,
        fee=site.grid.transmission_fee,
        carbon_price=now.carbon_price,
        deviation=site.penalties.deviation,
        imbalance_charge=market.real_time.imbalance_charge,
        reprices=market.real_time.reprices,
        curtails_for_the_price=market.real_time.published == "at_start",
    )


def _or_endless(limit: float | None) -> float:
    return np.inf if limit is None else float(limit)


@allocating_kernel
def exchange_costs(terms: Exchange, step: int, price: float, demands_kw: Floats) -> Floats:
    """The ledger's lines that depend on the step's demand, for each of `demands_kw`."""
    day_ahead, bid_kw, promised_kw = (
        terms.day_ahead_price[step],
        terms.bid_kw[step],
        terms.promised_kw[step],
    )
    sell, renewable_kw = _earned(terms, step, price), terms.renewable_kw[step]
    floor_kw = max(promised_kw, -terms.export_limit_kw)
    if terms.curtails_for_the_price and price + terms.fee < 0 and sell <= 0:
        floor_kw = np.inf
    elif terms.curtails_for_the_price and sell < 0:
        floor_kw = max(floor_kw, 0.0)
    floor_kw = min(floor_kw, terms.import_limit_kw)
    bought_back = day_ahead if terms.reprices else price
    refund = bid_kw * (bought_back if bid_kw > 0 else _earned(terms, step, bought_back))
    costs = np.empty(len(demands_kw))
    for index, demand_kw in enumerate(demands_kw):
        wanted_kw = demand_kw + min(max(floor_kw - demand_kw, 0.0), renewable_kw)
        grid_kw = min(max(wanted_kw, -terms.export_limit_kw), terms.import_limit_kw)
        settled = max(grid_kw, 0.0) * price + min(grid_kw, 0.0) * sell - refund
        costs[index] = terms.hours * (
            settled
            + terms.imbalance_charge * abs(settled)
            + (terms.fee + terms.carbon_price[step]) * max(grid_kw, 0.0)
            + terms.deviation * abs(day_ahead * (grid_kw - bid_kw))
            + terms.unserved_price * abs(wanted_kw - grid_kw)
            + (terms.shortfall_price + max(price, 0.0)) * max(promised_kw - grid_kw, 0.0)
        )
    return costs


@kernel
def _earned(terms: Exchange, step: int, price: float) -> float:
    stated = terms.export_price[step]
    return min(price, terms.feed_in_price) if np.isnan(stated) else stated


@allocating_kernel
def values_ahead(
    terms: Exchange,
    demands_kw: Floats,
    own_costs: Floats,
    places: Floats,
    switching_cost: float,
    prices: Floats,
    outlooks: Floats,
    chances: Floats,
    end_costs: Floats,
) -> Floats:
    """The expected cost from each step on: by step, outlook, whether it ran before, and level.

    The site's `demands_kw`, the store's `own_costs` and the `places` that it reaches go by step,
    level and choice. `prices` and the following `outlooks` go by step, outlook and news.
    """
    steps, levels, choices = places.shape
    values = np.zeros((steps + 1, prices.shape[1], 2, levels))
    values[steps] = end_costs
    for step in range(steps - 1, -1, -1):
        for outlook in range(prices.shape[1]):
            for news, chance in enumerate(chances):
                later = at_outlook(values[step + 1], outlooks[step, outlook, news])
                costs = exchange_costs(
                    terms, step, prices[step, outlook, news], demands_kw[step].ravel()
                )
                for level in range(levels):
                    rest, run = np.inf, np.inf
                    for choice in range(choices):
                        cost = costs[level * choices + choice] + own_costs[step, level, choice]
                        place = places[step, level, choice]
                        if choice == 0:
                            rest = cost + _between(later, 0, place)
                        else:
                            run = min(run, cost + _between(later, 1, place))
                    values[step, outlook, 0, level] += chance * min(rest, run + switching_cost)
                    values[step, outlook, 1, level] += chance * min(rest + switching_cost, run)
    return values


@allocating_kernel
def at_outlook(values: Floats, place: float) -> Floats:
    below = min(int(place), len(values) - 2)
    return values[below] + (place - below) * (values[below + 1] - values[below])


@kernel
def _between(values: Floats, ran: int, place: float) -> float:
    below = min(int(place), values.shape[1] - 2)
    return values[ran, below] + (place - below) * (values[ran, below + 1] - values[ran, below])
