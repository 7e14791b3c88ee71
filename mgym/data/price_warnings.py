"""Prices that are valid, but will not do what their author expects."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from ..compiled import Floats
from ..errors import warn
from ..site import Site
from ..site.schedules import means_over
from .scales import dear_price, penalty_sizes, price_level
from .series import held


def warn_of_prices(site: Site, day_ahead_price: Floats) -> None:
    found = _cheap_violations(site), _blurred_times(site), _cut_exports(site, day_ahead_price)
    for message in chain(*found):
        warn(site.name, message)


def _cheap_violations(site: Site) -> Iterator[str]:
    per_kwh = dear_price(site)
    rooms = [(zone, zone.cop) for zone in site.zones]
    rooms += [(pump.zone, min(pump.worst_cops)) for pump in site.heat_pumps]
    kw_per_k = max((1 / (zone.resistance_k_per_kw * cop) for zone, cop in rooms), default=0.0)
    energy = {
        "unserved": (per_kwh, "a kWh in dear hours"),
        "overload": (per_kwh, "a kWh in dear hours"),
        "discomfort": (per_kwh * kw_per_k, "holding a room a kelvin better for an hour"),
        "voltage": (price_level(site) * site.mean_load_kw, "an hour of the feeder's load"),
    }
    for key in penalty_sizes(site):
        penalty, (cost, what) = getattr(site.penalties, key), energy[key]
        if penalty < cost:
            yield (
                f"penalties.{key} ({penalty:g}) is less than the cost of {what} ({cost:.3g} "
                f"{site.currency}), so a violation is cheaper than energy. Raise it, or set it to "
                "null for one that follows the prices."
            )


def _blurred_times(site: Site) -> Iterator[str]:
    minutes = site.market.real_time.settlement_minutes
    for key in ("tariff", "export_price") if site.trades_day_ahead else ():
        if isinstance(schedule := getattr(site.market, key), tuple):
            prices = means_over(schedule, 24 * 60)[:, None]
            if not np.allclose(held(prices, minutes), prices, atol=0):
                yield (
                    f"market.{key} changes within a settlement period of {minutes} min, which is "
                    "billed at its mean price. Lower market.real_time.settlement_minutes and "
                    "timing.intraday_minutes to bill it exactly."
                )


def _cut_exports(site: Site, day_ahead_price: Floats) -> Iterator[str]:
    cap = site.market.feed_in_price
    if cap is None:
        return
    if share := (day_ahead_price < cap * (1 - 1e-9)).mean():
        yield (
            f"market.feed_in_price ({cap:g}) is a cap, so exports earn only the import price in "
            f"the {share:.1%} of the time in which that is lower. For a price that is paid as "
            "stated, give market.export_price in its place."
        )
