"""Where each further kW of a step's demand comes from, and what it costs."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mgym import Site

from ....estimates.flexible import unregulated_demand_kw
from ....views import Floats, View, column

_LOAD_DOUBT, _RENEWABLE_DOUBT = 0.2, 0.35
"""By what share they may differ from a forecast, also within a step."""
RISK = 0.1
"""How likely so large an error is, either way."""


class Outlook(NamedTuple):
    """The steps from now to midnight."""

    hours: float
    demand_kw: Floats
    renewable_kw: Floats
    doubt_kw: Floats
    buy: Floats
    sell: Floats
    free: NDArray[np.bool_]
    """Whether the batteries are, or must keep to a virtual store's orders."""

    @classmethod
    def of(cls, site: Site, view: View, minutes: int) -> "Outlook":
        def by_step(values: Floats) -> Floats:
            return values[view["interval"] :].reshape(-1, site.timing.intervals_in(minutes)).mean(1)

        demand_kw = by_step(unregulated_demand_kw(site, view))
        renewable_kw = by_step(view["pv_kw"] + view["wind_kw"])
        doubt_kw = _LOAD_DOUBT * np.abs(demand_kw + renewable_kw) + _RENEWABLE_DOUBT * renewable_kw
        buy, sell = map(by_step, buy_and_sell(site, view, "day_ahead_price"))
        hour, store = 24 - np.arange(len(buy), 0, -1) * minutes / 60, site.virtual_store
        start, end = (store.start_hour, store.end_hour) if store and site.takes_orders else (0, 0)
        free = (hour < start) | (end <= hour)
        return cls(minutes / 60, demand_kw, renewable_kw, doubt_kw, buy, sell, free)


def with_carbon_in_fuel(site: Site) -> Site:
    """A generator's carbon costs as much for each kWh as more fuel would."""
    price = site.carbon.price if site.carbon else 0.0
    generators = tuple(
        each.model_copy(update={"fuel_per_kwh": each.fuel_per_kwh + price * each.carbon_intensity})
        for each in site.generators
    )
    return site.model_copy(update={"generators": generators})


def carbon_price(site: Site, view: View) -> Floats:
    """By interval, what carbon adds to a kWh imported."""
    return site.carbon.price * view["carbon_intensity"] if site.carbon else 0 * view["load_kw"]


def buy_and_sell(site: Site, view: View, price: str) -> tuple[Floats, Floats]:
    cap = np.inf if site.market.feed_in_price is None else site.market.feed_in_price
    sell = view["export_price"] if "export_price" in view else np.minimum(view[price], cap)
    return view[price] + site.grid.transmission_fee + carbon_price(site, view), sell


def marginal_costs(site: Site) -> Floats:
    """Of each generator, in the middle of its range."""
    each = site.generators
    twice_kw = column(each, "min_kw") + column(each, "max_kw")
    return column(each, "cost_per_kwh") + column(each, "fuel_per_kw2h") * twice_kw


class MeritOrder:
    """By step, the sources from the cheapest on. Exporting less is a source too."""

    def __init__(self, site: Site, day: Outlook, least_kw: Floats, most_kw: Floats) -> None:
        """`least_kw` and `most_kw` are the generators' range, by step and generator."""
        grid, unserved, self._least_kw = site.grid, site.penalties.unserved, least_kw
        ratings_kw = [each.max_charge_kw + each.max_discharge_kw for each in site.batteries]
        ample_kw = 2 * (np.abs(day.demand_kw) + day.doubt_kw + most_kw.sum(1) + sum(ratings_kw))
        import_kw, export_kw = (
            np.minimum(ample_kw, np.inf if limit is None else limit)
            for limit in (grid.import_limit_kw, grid.export_limit_kw)
        )
        # Close to a limit, an error would break it. But batteries and renewables just yield.
        risky_in_kw = np.minimum(day.doubt_kw, import_kw)
        risky_in_kw *= day.demand_kw + day.doubt_kw > import_kw
        risky_out_kw = np.minimum(day.doubt_kw, export_kw) * least_kw.any(axis=1)
        sell = day.sell.clip(0)
        sources = [
            *zip((most_kw - least_kw).T, marginal_costs(site), strict=True),
            (ample_kw, -unserved),
            (day.renewable_kw, 0.0),
            (risky_out_kw, 0.0),
            (export_kw - risky_out_kw, sell),
            (import_kw - risky_in_kw, day.buy),
            (risky_in_kw, day.buy + RISK * unserved),
            (ample_kw, np.maximum(unserved, day.buy)),
        ]
        widths_kw, prices = (
            np.stack(np.broadcast_arrays(*each), 1) for each in zip(*sources, strict=True)
        )
        ranks = prices.copy()  # imports begin only where exports have ended, whatever they cost
        ranks[:, -3:] = np.maximum(ranks[:, -3:], sell[:, None])
        self._order = ranks.argsort(axis=1, kind="stable")
        self._widths_kw, self._prices = (
            np.take_along_axis(each, self._order, 1) for each in (widths_kw, prices)
        )
        lowest_kw = least_kw.sum(axis=1) - ample_kw - day.renewable_kw - export_kw
        self._starts_kw = lowest_kw[:, None] + self._widths_kw.cumsum(axis=1) - self._widths_kw
        self._idle_cost = (export_kw - risky_out_kw) * sell - ample_kw * unserved
        self._rounding_kw = 1e-9 * ample_kw.max()

    def cost(self, demand_kw: Floats) -> Floats:
        """Per hour, without the generators' least power."""
        return (self._taken_kw(demand_kw) * self._prices).sum(axis=1) - self._idle_cost

    def output_kw(self, demand_kw: Floats) -> Floats:
        """By step and generator."""
        by_source = np.take_along_axis(self._taken_kw(demand_kw), self._order.argsort(axis=1), 1)
        return self._least_kw + by_source[:, : self._least_kw.shape[1]]

    def above(self, demand_kw: Floats) -> tuple[Floats, Floats]:
        """The price of a further kW, and for how many it holds."""
        left_kw = self._widths_kw - self._taken_kw(demand_kw)
        return self._of((left_kw > self._rounding_kw).argmax(axis=1), left_kw)

    def below(self, demand_kw: Floats) -> tuple[Floats, Floats]:
        """What a kW less saves, and for how many it does."""
        taken_kw = self._taken_kw(demand_kw)
        return self._of(-1 - (taken_kw > self._rounding_kw)[:, ::-1].argmax(axis=1), taken_kw)

    def _taken_kw(self, demand_kw: Floats) -> Floats:
        return (demand_kw[:, None] - self._starts_kw).clip(0, self._widths_kw)

    def _of(self, sources: np.ndarray, kw: Floats) -> tuple[Floats, Floats]:
        steps = np.arange(len(sources))
        return self._prices[steps, sources], kw[steps, sources]
