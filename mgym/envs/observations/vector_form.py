"""What a policy may know, as a compact, scaled vector."""

from abc import ABC, abstractmethod

import numpy as np
from gymnasium.spaces import Box

from ...assets import KINDS
from ...compiled import Packed, Singles
from ...core.component import Component, in_order
from ...core.features import CalendarFeatures, SiteFeatures
from ...simulator.components import COMPONENTS
from ...simulator.simulator import Simulator
from ...site import Site
from .forecaster import walk_drawer
from .publication import published_intervals
from .vector_kernel import BOUND, SupplyFeatures, fill_rows
from .vector_sources import sources_of

_RELEASED_ORDER = ("regulation", "batteries", "zones", "supply", "generators", "aggregators")
_ON_EVERY_SITE = ("regulation",)
"""As released. Any other component has entries only where a site has it."""


class Vectors(ABC):
    """A new array of rows at each call, which a kernel fills."""

    def __init__(self, simulator: Simulator, names: tuple[str, ...]) -> None:
        self._simulator, self.names, self._shape = simulator, names, (simulator.size, len(names))
        self.space = Box(-BOUND, BOUND, (len(names),), np.float32)

    def batch(self) -> Singles:
        rows = np.empty(self._shape, np.float32)
        self._simulator.threads.run(self._fill, rows)
        return rows

    def first(self) -> Singles:
        rows = np.empty((1, self._shape[1]), np.float32)
        self._fill(rows, 0, 1)
        return rows[0]

    @abstractmethod
    def _fill(self, rows: Singles, first: int, end: int) -> None: ...


class VectorObserver(Vectors):
    def __init__(self, simulator: Simulator) -> None:
        site = simulator.site
        names, starts = (*CalendarFeatures.names, *SiteFeatures.names), {}
        for section, own in _sections(site).items():
            starts[section] = len(names) if own else 0
            names += own
        super().__init__(simulator, names)
        columns = np.array([starts[each.name] for each in COMPONENTS], np.uint32)
        sources = sources_of(site, simulator.days, columns, simulator.size)
        self._sources, self._redraw = Packed(sources), walk_drawer(simulator, sources.walks)
        self._supply_column = starts["supply"]

    def _fill(self, rows: Singles, first: int, end: int) -> None:
        simulator, column = self._simulator, self._supply_column
        now = simulator.interval - (simulator.interval == simulator.intervals)
        published = published_intervals(simulator)
        if self._redraw:
            self._redraw(now, first, end)
        fill_rows(simulator.arrays, self._sources, now, published, column, rows, first, end)


def _sections(site: Site) -> dict[str, tuple[str, ...]]:
    """The names of the entries after the site's own."""
    supplies = any(kind.units(site) for kind in KINDS if kind.role == "supply")
    shows_supply = supplies or site.wind or site.feeder or site.timing.hour_ahead_minutes
    sections = {each.name: feature_names(each, site) for each in COMPONENTS}
    sections["supply"] = SupplyFeatures.names if shows_supply else ()
    return in_order(sections, _RELEASED_ORDER)


def feature_names(component: Component, site: Site) -> tuple[str, ...]:
    features = (site.tariff and component.meter_features) or component.features
    names, units = features.names if features else (), component.units(site)
    if component.unit_name:
        return tuple(f"{unit.name}.{name}" for unit in units for name in names)
    return names if units or component.name in _ON_EVERY_SITE else ()
