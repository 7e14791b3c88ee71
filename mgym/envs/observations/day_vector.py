"""The vector observation of a single day."""

import numpy as np

from ...assets import KINDS
from ...compiled import Packed, Singles
from ...core.component import in_order
from ...core.features import CalendarFeatures, SiteFeatures
from ...data.days import SingleDays
from ...simulator.components import COMPONENTS
from ...simulator.simulator import Simulator
from ...site import Site
from .forecaster import walk_drawer
from .publication import published_intervals
from .vector_form import Vectors, feature_names
from .vector_kernel import SupplyFeatures, fill_rows
from .vector_sources import sources_of

_RELEASED_ORDER = ("regulation", "batteries", "zones", "supply", "generators", "aggregators")


class DayVector(Vectors):
    _simulator: Simulator[SingleDays]

    def __init__(self, simulator: Simulator[SingleDays]) -> None:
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
