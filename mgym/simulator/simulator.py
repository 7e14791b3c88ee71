"""N episodes that advance together. A single environment is a batch of one."""

from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..compiled import SPARE_COLUMNS, Floats, Members, Packed, Threads
from ..core.component import AnyUnits, Component, Setup
from ..core.context import HOUR_AHEAD, REAL_TIME, EpisodeState, Flows, StepContext, Units
from ..data.days import Days, SingleDays
from ..site import Site
from .components import COMPONENTS, action_layout, components_of, first_columns, require_kernels
from .constants import constants_of
from .ledger import Ledger, lines_of
from .network import network_of
from .real_time_rule import fill_rules_actions
from .reset import model_prices, reset
from .stages import stages_of
from .state import StepArrays, Trajectory
from .step import step

DaysT = TypeVar("DaysT", bound=Days, covariant=True)


class Simulator(Generic[DaysT]):
    """Call `choose_days`, then for each stage `begin` and `step` until `finished`.

    The hour-ahead and the real-time stage take turns, through `look_ahead` and `come_back`.
    An episode of many days goes from one to the next through `pass_midnight`.
    """

    def __init__(self, site: Site, days: DaysT, size: int, threads: int = 1) -> None:
        require_kernels(site)
        self.site, self.days, self.size = site, days, size
        self.threads = Threads(size, threads)
        self.intervals = site.timing.intervals_per_day
        self.constants, self.stages = constants_of(site), stages_of(site, days)
        self.lines = lines_of(site)
        self.no_action = np.zeros((size, len(action_layout(site))))
        self.episodes, self.flows = EpisodeState.zeros(size), Flows.zeros(size)
        self.states = {
            each.name: each.state.zeros(size, len(each.units(site))) for each in COMPONENTS
        }
        self.parameters = {each.name: each.parameters(site) for each in COMPONENTS}
        setup = Setup(site, days, self.stages, size, self.states)
        self.tables = {each.name: each.tables(setup) for each in components_of(site)}
        self._network, self._ledger = network_of(site, size), Ledger.zeros(size)
        self._prices = np.zeros((self.intervals, size + SPARE_COLUMNS))
        self._columns = np.array([Ledger.names.index(line) for line in self.lines], np.uint32)
        self._booked_shape = (size, len(self.lines))
        self._imbalances_kw, self._own_rows = np.zeros(size), np.arange(size)
        error = site.market.real_time.price_error
        self._price_error = (error.size, error.correlation, error.moving_average) if error else None
        self._packed: dict[tuple[int, Trajectory, Trajectory], Packed[StepArrays]] = {}
        blank = self.new_trajectory(recording=False)
        self.day_ahead_plan, self.day_ahead_rows = blank, self._own_rows
        """Once it is made: that plan, and each episode's place in it."""
        self.interval = self.elapsed = 0
        """Since midnight, and in the episode's earlier days."""
        self._enter(min(self.stages), blank, self._own_rows, blank)

    @property
    def real_time_price(self) -> Floats:
        """By interval and episode, published or not."""
        return self._prices[:, : self.size]

    @property
    def finished(self) -> bool:
        return self.elapsed + self.interval == self.stage.intervals

    @property
    def context(self) -> StepContext:
        return self.arrays.contents.context.contents

    @property
    def units(self) -> dict[str, AnyUnits]:
        """By component, as the kernels of the current stage get them."""
        packed = zip(COMPONENTS, self.arrays.contents.components.contents, strict=False)
        return {component.name: units.contents for component, units in packed}

    def new_trajectory(self, recording: bool = True) -> Trajectory:
        return Trajectory.blank(
            self.site, self.size, recording * self.site.episode_days * self.intervals
        )

    def choose_days(self, rows: NDArray[np.int64], keys: NDArray[np.int64]) -> None:
        """Give each episode its row of `days`, and the key of its noise."""
        episodes = self.episodes
        episodes["day"], episodes["noise_key"], episodes["corrected_kwh"] = rows, keys, 0.0
        if not isinstance(self.days, SingleDays):
            return
        if self.days.real_time_price is None:
            self.threads.run(
                model_prices,
                self._prices,
                self.days.day_ahead_price,
                episodes,
                self.constants.settlement_intervals,
                self._price_error,
                self.days.calm_price,
            )
        else:
            self.real_time_price[:] = self.days.real_time_price[:, rows]

    def begin(
        self, kind: int, plan: Trajectory, plan_rows: NDArray[np.int64], record: Trajectory
    ) -> None:
        """Go back to midnight. `plan` is what the stage before left; `record` is filled."""
        self.day_ahead_plan, self.day_ahead_rows = plan, plan_rows
        self.interval = self.elapsed = 0
        self._enter(kind, plan, plan_rows, record)
        self.threads.run(reset, self.arrays)

    def pass_midnight(self) -> None:
        """Go on with each episode's next day, in the state that this one has left."""
        self.episodes["day"] += 1
        self.interval, self.elapsed = 0, self.elapsed + self.intervals

    def skip(self, intervals: int, played: int) -> None:
        """Move a long episode on from its first midnight, with so many intervals `played`."""
        days, self.interval = divmod(intervals, self.intervals)
        self.episodes["day"] += days
        self.elapsed = played - self.interval

    def look_ahead(self, revised: Trajectory) -> None:
        """Revise the coming hour, from a copy of the real state."""
        self._real = [part.copy() for part in self._state_bytes], self.interval
        self._enter(HOUR_AHEAD, self.day_ahead_plan, self.day_ahead_rows, revised)

    def come_back(self, record: Trajectory) -> None:
        """Return to the real state, to follow the hour that was just revised."""
        corrected_kwh = self.episodes["corrected_kwh"].copy()
        saved, self.interval = self._real
        for part, values in zip(self._state_bytes, saved, strict=True):
            part[:] = values
        self.episodes["corrected_kwh"] = corrected_kwh
        self._enter(REAL_TIME, self.record, self._own_rows, record)

    def step(self, actions: Floats) -> Floats:
        """Returns the step's ledger, by episode and entry of `lines`."""
        booked = np.empty(self._booked_shape)
        now, columns = self.interval, self._columns
        if self.size == 1:  # going through `threads` would be a twentieth of its time
            step(self.arrays, actions, now, self.elapsed, columns, booked, 0, 1)
        else:
            self.threads.run(step, self.arrays, actions, now, self.elapsed, columns, booked)
        self.interval += self.stage.intervals_per_step
        return booked

    def unplayed_actions(self) -> Floats:
        """For a stage that no policy plays: follow the plan, in real time by the paper's rule."""
        if self.stage.kind != REAL_TIME:
            return self.no_action
        actions, arrays = self.no_action.copy(), self.arrays
        self.threads.run(fill_rules_actions, arrays, self._imbalances_kw, actions, self.interval)
        return actions

    @property
    def _state_bytes(self) -> list[Any]:
        """NumPy would copy records field by field."""
        parts = (self.episodes, self.flows, *self.states.values())
        return [np.frombuffer(part, np.uint8) for part in parts if part.size]

    def _enter(
        self, kind: int, plan: Trajectory, plan_rows: NDArray[np.int64], record: Trajectory
    ) -> None:
        self.stage, self.plan, self.record = self.stages[kind], plan, record
        self.episodes["plan_row"] = plan_rows
        if (kind, plan, record) not in self._packed:
            self._packed[kind, plan, record] = self._pack()
        self.arrays = self._packed[kind, plan, record]

    def _pack(self) -> Packed[StepArrays]:
        context = StepContext(
            site=self.constants,
            stage=self.stage,
            episodes=self.episodes,
            flows=self.flows,
            planned_flows=self.plan.flows,
            ledger=self._ledger,
            real_time_price=self._prices,
        )
        sections = self._network, (np.ones(int(self.constants.balances_itself)),)
        components = Members(tuple(map(Packed, (*map(self._units_of, COMPONENTS), *sections))))
        return Packed(StepArrays(Packed(context), components, self.record.flows))

    def _units_of(self, component: Component) -> AnyUnits:
        action_column, planning_column = first_columns(self.site, component)
        return Units(
            parameters=self.parameters[component.name],
            state=self.states[component.name],
            plan=self.plan.states[component.name],
            record=self.record.states[component.name],
            tables=self.tables.get(component.name, ()),
            action_column=action_column,
            planning_column=planning_column,
            position=COMPONENTS.index(component),
        )
