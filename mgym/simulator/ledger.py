"""The objective, line by line, as the grid connection and the components declare it."""

from ..assets import KINDS
from ..compiled import Record
from ..core.component import Line, in_order
from ..site import Site
from .components import COMPONENTS

_RELEASED_ORDER = (
    *("day_ahead_energy", "real_time_energy", "imbalance", "transmission", "fuel", "start_ups"),
    *("demand_response", "wear", "switching", "peak_regulation", "orders", "order_fines"),
    *("battery_deficit", "thermal_deficit", "discomfort", "unserved", "undelivered", "deviation"),
    *("reserve", "voltage", "overload"),
)


def _can_break_a_limit(site: Site) -> bool:
    """Renewables and storage yield at the export limit, but other supply does not."""
    supplies = any(kind.units(site) for kind in KINDS if kind.role == "supply")
    grid = site.grid
    if site.balances_itself:
        return bool(grid.island or site.outages or grid.import_limit_kw is not None)
    return grid.import_limit_kw is not None or (grid.export_limit_kw is not None and supplies)


_OF_THE_SITE = (
    Line("wear", applies=lambda site: site.wind),
    Line("unserved", violation=True, applies=_can_break_a_limit),
    Line("curtailment", violation=True, applies=lambda site: site.penalties.curtailment),
    Line("voltage", violation=True, applies=lambda site: site.feeder),
    Line("overload", violation=True, applies=lambda site: site.feeder),
)
_DECLARED = (*_OF_THE_SITE, *(line for each in COMPONENTS for line in each.lines))

LINES = in_order({line.name: line for line in _DECLARED}, _RELEASED_ORDER)
VIOLATIONS = tuple(name for name, line in LINES.items() if line.violation)
Ledger: type[Record] = type("Ledger", (Record,), {"__annotations__": dict.fromkeys(LINES, float)})


def lines_of(site: Site) -> tuple[str, ...]:
    """The lines that can be other than zero on this site. Its results show these and no others."""
    present = (line for each in COMPONENTS if each.units(site) for line in each.lines)
    names = {line.name for line in (*_OF_THE_SITE, *present) if line.applies(site)}
    return tuple(name for name in LINES if name in names)
