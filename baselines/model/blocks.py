"""The parts that a site's model is assembled from, and what each may see of that model."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from types import ModuleType
from typing import Any, NamedTuple, TypeVar

import cvxpy as cp
import numpy as np

from mgym import Site

from ..views import Floats
from .grid import Connection
from .inputs import Horizon, Inputs
from .schedule import Schedule
from .variables import Commitment, Switching

TIE_BREAK = 1e-5
"""Money per kWh moved. Of equally cheap schedules, it picks the one that does the least."""


class Store(NamedTuple):
    """Energy that an asset holds, as the electricity that it stands for."""

    kwh: cp.Expression
    """At each step's end."""
    planned_kwh: Callable[[Horizon], Floats]
    resting_kwh: float
    """Where no plan moves it."""
    emptying_hours: float
    leak_hours: float
    """The time constant of its losses."""


class Block:
    """The constraints and costs of one kind of asset, or of one market."""

    def __init__(self) -> None:
        self.constraints: list[cp.Constraint] = []
        self.costs: dict[str, cp.Expression] = {}
        """By line of the ledger."""
        self.steering: cp.Expression | None = None
        """A cost that is in no ledger, such as a tie-break."""

    def targets(self) -> dict[str, Any]:
        """After a solve: by step, the values for keywords of `Task.action_for`."""
        return {}


class AssetBlock(Block, ABC):
    assets: tuple[Any, ...]
    draw_kw: cp.Expression
    """By step and asset. What supplies power draws less than zero."""
    total_kw: cp.Expression
    """Its sum, by step."""
    most_draw_kw = most_supply_kw = 0.0
    """Of all its assets together."""
    overflows = False
    """It supplies power even beyond the export limit."""
    forecast_entries: tuple[str, ...] = ()
    """The entries of the observation that it reads, and that would change with foresight."""

    @abstractmethod
    def planned_draw_kw(self, now: Horizon) -> Floats:
        """`draw_kw` as the observed plan has it."""

    def reserve_kw(self, response_hours: float) -> cp.Expression | None:
        """By step, what it could supply on top at short notice."""
        return None

    def stores(self) -> list[Store]:
        return []

    def following(self, planned: Any, model: "Model") -> list[cp.Constraint]:
        """What ties it to the same block of a plan, where the real day only follows that plan."""
        return []


class MarketBlock(Block):
    exchange_costs: cp.Expression | None = None
    """By step, those of its costs that depend on the grid's power alone."""

    def floor_kw(self, now: Horizon) -> Floats:
        """The exchange up to which its rules curtail renewables."""
        return np.full(len(now.hours), -np.inf)


Found = TypeVar("Found", bound=Block)


class Model:
    """One stage of a site over one horizon, as its blocks see it."""

    whole_steps = 0
    """In a long episode: for so many steps, generators are on or off, and not a fraction on."""

    def __init__(
        self,
        site: Site,
        steps: int,
        stage: str,
        commitment: Commitment,
        switching: Switching,
        earlier: "Model | None",
    ) -> None:
        """`stage` is `baseline`, `day_ahead`, `hour_ahead`, `real_time` or `operation`.

        What the stage before has decided is read from the observation, unless it is `earlier` in
        the same problem.
        """
        self.site, self.stage, self.earlier = site, stage, earlier
        self.commitment, self.switching = commitment, switching
        self.inputs = Inputs(site, steps)
        self.hours = self.inputs.each_step(lambda now: now.hours)
        self.blocks: list[Block] = []
        self.connection = Connection(self.inputs, self._floor_kw, self._ratings_kw)
        self.grid_kw = self.connection.grid_kw
        self.constraints: list[cp.Constraint] = []
        self.costs: dict[str, cp.Expression] = {}
        """By line of the ledger."""
        self.exchange_costs = cp.Constant(np.zeros(steps))
        """By step, the costs that depend on the grid's power alone."""
        self.steering = cp.Constant(0.0)
        """Costs that are in no ledger: they break ties, and hold a linear feeder to its limits."""
        self.demand_kw = cp.Constant(np.zeros(steps))
        """By step, before the grid and curtailment."""

    @property
    def plans(self) -> bool:
        return self.stage in ("baseline", "day_ahead")

    @property
    def rolls(self) -> bool:
        """Whether it is solved anew at each step, so that speed counts for more than detail."""
        if self.stage == "operation":
            return not self.inputs.fixed
        return self.commitment in ("relaxed", "planned")

    @property
    def asset_blocks(self) -> list[AssetBlock]:
        return [block for block in self.blocks if isinstance(block, AssetBlock)]

    def find(self, kind: type[Found]) -> Found | None:
        return next((block for block in self.blocks if isinstance(block, kind)), None)

    def from_plan(self, planned: cp.Expression) -> cp.Expression:
        """A plan's values, held over this model's shorter steps."""
        steps = planned.shape[0]
        return planned[np.arange(steps).repeat(self.inputs.steps // steps)]

    def schedule(self) -> Schedule:
        """The solution, as actions can ask for it."""
        schedule = Schedule(pair for block in self.blocks for pair in block.targets().items())
        schedule.lengths = np.diff(self.inputs.now.edges)
        return schedule

    def _add(self, modules: Iterable[ModuleType]) -> None:
        """The blocks of each module, in turn. Their order breaks ties among optima."""
        for block in (block for module in modules for block in module.blocks(self)):
            self.blocks.append(block)
            self.constraints += block.constraints
            self._book(**block.costs)
            if block.steering is not None:
                self.steering += block.steering
            if isinstance(block, AssetBlock):
                self.demand_kw += block.total_kw
            if isinstance(block, MarketBlock) and block.exchange_costs is not None:
                self.exchange_costs += block.exchange_costs

    def _book(self, **costs: cp.Expression) -> None:
        self.costs |= {line: self.costs.get(line, 0.0) + cost for line, cost in costs.items()}

    def _floor_kw(self, now: Horizon) -> Floats:
        markets = (block for block in self.blocks if isinstance(block, MarketBlock))
        none = np.full(len(now.hours), -np.inf)
        return np.max([none, *(market.floor_kw(now) for market in markets)], axis=0)

    def _ratings_kw(self) -> tuple[float, float]:
        blocks = self.asset_blocks
        return sum(b.most_supply_kw for b in blocks), sum(b.most_draw_kw for b in blocks)
