"""A site's energy bill, in the dispatcher's form."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..compiled import Floats
from ..errors import InputError
from ..site import Site
from .dispatcher import KINKS, Kink

TARIFF_KINKS = 4
_NO_LIMIT_KW = 1e12


def buy_and_sell(
    site: Site, price: Floats, export_price: Floats | None, demand_kw: Floats
) -> tuple[Floats, Floats]:
    """Negative prices count as zero: a size should not rest on being paid to waste.

    Nor on buying to sell at once. Where exports earn more than imports cost, a step has one price:
    that of its `demand_kw` without a battery. The real bill is then no higher than this one.
    """
    buy = price.clip(0) + site.grid.transmission_fee
    if site.market.export_price is None:
        return buy, price.clip(0, site.market.feed_in_price)
    if export_price is None or np.shape(export_price) != np.shape(price):
        raise InputError(f"{site.name} has an export_price: give it for each step, as price is.")
    sell = export_price.clip(0)
    one = np.where(demand_kw < 0, sell, buy)
    return np.where(sell > buy, one, buy), np.where(sell > buy, one, sell)


def energy_bills(site: Site, buy: Floats, sell: Floats) -> Any:
    """Exports beyond their limit earn nothing, and imports beyond theirs are unserved."""
    grid, hours, bills = site.grid, 24 / buy.shape[-1], Kink.zeros(*buy.shape, KINKS + 1)
    limited = grid.export_limit_kw is not None
    kinks = [
        (0.0, 0.0 if limited else sell),
        (-(grid.export_limit_kw or 0.0), sell * limited),
        (0.0, buy - sell),
        (
            _NO_LIMIT_KW if grid.import_limit_kw is None else grid.import_limit_kw,
            (site.penalties.unserved - buy).clip(0),
        ),
    ]
    for index, (kw, money) in enumerate(kinks):
        bills["kw"][..., index], bills["money"][..., index] = kw, hours * money
    return bills


def checked_sizes(power_kw: ArrayLike, energy_kwh: ArrayLike) -> Floats:
    """Broadcast, with power and energy on the last axis."""
    sizes = np.stack(np.broadcast_arrays(power_kw, energy_kwh), axis=-1).astype(float)
    if not (np.isfinite(sizes) & (sizes >= 0)).all():
        raise InputError("power_kw and energy_kwh should be finite numbers of at least 0.")
    return sizes
