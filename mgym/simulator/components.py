"""All kinds of asset and all markets, and their kernels chained into one for each job."""

from collections.abc import Iterable
from typing import Any

from ..assets import KINDS
from ..compiled import Members, chain
from ..core.component import Component, Control, Kernel
from ..errors import InputError
from ..markets import MARKETS
from ..site import Site

COMPONENTS: tuple[Component, ...] = KINDS + MARKETS
_ROLES = ("load", "supply", "storage")
DISPATCH_ORDER = (*sorted(KINDS, key=lambda kind: _ROLES.index(kind.role)), *MARKETS)
_TAKING_UP = ("supply", "storage", "load")
TAKE_UP_ORDER = sorted(KINDS, key=lambda kind: (_TAKING_UP.index(kind.role), -KINDS.index(kind)))
"""Vehicles are shed before rooms."""

Components = Members
"""Each one's units, in the order of `COMPONENTS`, and then the `SECTIONS`."""
SECTIONS = ("network", "self_balancing")
"""Parts of the simulator itself that most sites do without."""


_ON_EVERY_DAY = (
    *("batteries", "zones", "heat_pumps", "generators", "aggregators"),
    *("energy", "regulation", "orders", "reserve"),
)


def components_of(site: Site) -> list[Component]:
    """Those that it has, and those that every single day's results were released with."""
    anyway = _ON_EVERY_DAY if site.trades_day_ahead else ()
    return [each for each in COMPONENTS if each.units(site) or each.name in anyway]


def require_kernels(site: Site) -> None:
    """A component that lacked one that the site calls for would be left out in silence."""
    for each in (each for each in COMPONENTS if each.units(site)):
        is_kind = each in KINDS
        needed = {
            "observe_long" if site.has_long_episodes else "observe": each.features,
            "take_up": is_kind and site.balances_itself,
            "add_to_buses": is_kind and site.feeder,
        }
        for job in (
            job for job, is_so in needed.items() if is_so and not getattr(each.kernels, job)
        ):
            raise InputError(f"{site.name} cannot have {each.name}, which lack the kernel {job}.")


def declared(job: str, components: Iterable[Component] = COMPONENTS) -> Kernel:
    """The kernels that `components` declare under the name `job`, as one."""
    links = ((COMPONENTS.index(each), getattr(each.kernels, job)) for each in components)
    return chain(job, ((at, link) for at, link in links if link))


def for_each(name: str, kernel: Kernel, components: Iterable[Component]) -> Kernel:
    """One kernel for any component's units, called on each of `components`."""
    return chain(name, ((COMPONENTS.index(each), kernel) for each in components))


def where_present(section: str, link: Kernel) -> Kernel:
    """A chain of one link, which only a site with that one of `SECTIONS` compiles and calls."""
    return chain(link.__name__, [(len(COMPONENTS) + SECTIONS.index(section), link)])


def controls_in_order(planning: bool = True) -> list[tuple[Component, Control]]:
    """As an action has them. Those that only planning has come last."""
    controls = [(each, control) for each in COMPONENTS for control in each.controls]
    operating = [pair for pair in controls if not pair[1].planning_only]
    return operating + [pair for pair in controls if planning and pair[1].planning_only]


def action_layout(site: Site, planning: bool = True) -> list[tuple[Component, Control, Any]]:
    """Each entry of an action, with its unit."""
    controls = controls_in_order(planning)
    return [(each, control, unit) for each, control in controls for unit in each.units(site)]


def first_columns(site: Site, component: Component) -> tuple[int, int]:
    """Where its entries start in an action, and where its planning entries do."""
    owners = [(each, control.planning_only) for each, control, _ in action_layout(site)]
    operating, planning = (
        owners.index(owner) if owner in owners else 0
        for owner in ((component, False), (component, True))
    )
    return operating, planning
