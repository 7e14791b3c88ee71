"""What a policy may know, as a compact, scaled vector."""

from abc import ABC, abstractmethod

import numpy as np
from gymnasium.spaces import Box

from ...compiled import Singles
from ...core.component import Component
from ...data.days import Days
from ...simulator.simulator import Simulator
from ...site import Site
from .vector_kernel import BOUND

_ON_EVERY_SITE = ("regulation",)
"""As released. Any other component has entries only where a site has it."""


class Vectors(ABC):
    """A new array of rows at each call, which a kernel fills."""

    def __init__(self, simulator: Simulator[Days], names: tuple[str, ...]) -> None:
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


def feature_names(component: Component, site: Site) -> tuple[str, ...]:
    features = (site.has_long_episodes and component.long_features) or component.features
    names, units = features.names if features else (), component.units(site)
    if component.unit_name:
        return tuple(f"{unit.name}.{name}" for unit in units for name in names)
    return names if units or component.name in _ON_EVERY_SITE else ()
