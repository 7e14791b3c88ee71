"""Being paid to import more than a baseline throughout a window (Sun et al., eq. 29-33)."""

from typing import NamedTuple

from ..compiled import kernel

# An offer of exactly the least amount must survive a float32 action.
_ROUNDING_KW = 1e-3


class Service(NamedTuple):
    first_interval: int
    end_interval: int
    hours: float
    price: float
    min_kw: float
    max_kw: float
    shortfall_price: float


NO_SERVICE = Service(0, 0, 0.0, 0.0, 0.0, 0.0, 0.0)


@kernel
def in_window(service: Service, interval: int) -> bool:
    return service.first_interval <= interval < service.end_interval


@kernel
def accepted_offer(service: Service, wanted_kw: float, smallest_excess_kw: float) -> float:
    """No more than the plan backs throughout the window (eq. 30); nothing if too small (eq. 31)."""
    offer_kw = max(min(wanted_kw, smallest_excess_kw), 0.0)
    return offer_kw if offer_kw >= service.min_kw - _ROUNDING_KW else 0.0


@kernel
def revenue(service: Service, offer_kw: float) -> float:
    return service.price * offer_kw * service.hours


@kernel
def shortfall_cost(service: Service, undelivered_kwh: float, real_time_price: float) -> float:
    """Includes the energy's price, so that not delivering never pays, however high that is."""
    return undelivered_kwh * (service.shortfall_price + max(real_time_price, 0.0))
