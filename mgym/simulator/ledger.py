"""The objective, line by line. Every line is money, and positive is a cost."""

from ..compiled import Record
from ..site import Site


class Ledger(Record):
    day_ahead_energy: float
    real_time_energy: float
    imbalance: float
    transmission: float
    fuel: float
    start_ups: float
    demand_response: float
    wear: float
    switching: float
    peak_regulation: float
    orders: float
    order_fines: float
    battery_deficit: float
    thermal_deficit: float
    discomfort: float
    unserved: float
    undelivered: float
    deviation: float
    reserve: float
    voltage: float
    overload: float


VIOLATIONS = Ledger.names[Ledger.names.index("discomfort") :]
"""Priced by the benchmark, but paid to nobody. The other lines add up to the cost."""

LUMP_SUMS = ("peak_regulation", "battery_deficit", "thermal_deficit")
"""Booked at one moment, where the other lines accrue with time."""


def lines_of(site: Site) -> tuple[str, ...]:
    """The lines that can be other than zero on this site."""
    grid, wearing = site.grid, [each.wear_cost + each.holding_cost for each in site.batteries]
    needs = {
        "imbalance": site.market.real_time.imbalance_charge,
        "transmission": grid.transmission_fee,
        "fuel": site.generators,
        "start_ups": site.generators,
        "demand_response": site.aggregators,
        "wear": site.wind or any(wearing),
        "switching": any(zone.switching_cost for zone in site.zones),
        "peak_regulation": site.market.peak_regulation,
        "orders": site.takes_orders,
        "order_fines": site.takes_orders,
        "battery_deficit": site.batteries,
        "thermal_deficit": site.zones,
        "discomfort": site.zones,
        "unserved": grid.import_limit_kw is not None
        or (grid.export_limit_kw is not None and (site.generators or site.aggregators)),
        "undelivered": site.market.peak_regulation,
        "deviation": site.penalties.deviation,
        "reserve": site.reserve,
        "voltage": site.feeder,
        "overload": site.feeder,
    }
    return tuple(line for line in Ledger.names if needs.get(line, True))
