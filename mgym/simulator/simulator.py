"""N days that advance together. A single environment is a batch of one."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..compiled import Floats, Table, as_floats, hot_kernel, kernel
from ..data.days import Days
from ..data.prices import model_normal_prices, model_spiky_prices
from ..markets.orders import Rules, draw_orders
from ..site import Site
from .dispatch import balance, dispatch_batteries, dispatch_zones, evolve, record_powers
from .network import book_network_limits
from .plant import Plant, plant_of
from .real_time_rule import fill_rules_actions, merit_orders
from .settlement import (
    book_bid,
    book_day_end,
    book_running_costs,
    place_offer,
    settle_order,
    settle_real_time,
)
from .stages import BASELINE, DAY_AHEAD, HOUR_AHEAD, REAL_TIME, Stage, real_stage, stage_of
from .state import Account, State, Trajectory, blank_state, blank_trajectory
from .supply import book_reserve, dispatch_aggregators, dispatch_generators, note_stops


class Simulator:
    """Call `choose_days`, then for each stage `begin` and `step` until `finished`.

    The hour-ahead and the real-time stage take turns, through `look_ahead` and `come_back`.
    """

    def __init__(self, site: Site, days: Days, size: int) -> None:
        self.site, self.days, self.size = site, days, size
        self.intervals = site.timing.intervals_per_day
        self.plant = plant_of(site)
        kinds = [
            BASELINE,
            DAY_AHEAD,
            real_stage(site),
            *[HOUR_AHEAD] * (real_stage(site) == REAL_TIME),
        ]
        self.stages = {kind: stage_of(kind, site, self.plant, days) for kind in kinds}
        self.state = blank_state(self.plant, size, self.intervals)
        self.lines: Floats = as_floats(self.state.ledger)
        """The last step's ledger, by episode and line."""
        self.no_action = np.zeros((size, len(site.controlled) + len(site.aggregators) + 1))
        self.stage = self.stages[BASELINE]
        self.earlier = self.record = self.new_trajectory(recording=False)
        self.plan, self.plan_rows = self.earlier, np.arange(size)
        """Once it is made, the day-ahead plan, and each episode's place in it."""
        self.interval = 0
        error = site.market.real_time.price_error
        self._price_error = (error.size, error.correlation, error.moving_average) if error else None
        self._orders = merit_orders(site)

    def new_trajectory(self, recording: bool = True) -> Trajectory:
        return blank_trajectory(self.plant, self.size, self.intervals if recording else 0)

    def choose_days(self, rows: NDArray[np.int64], keys: NDArray[np.int64]) -> None:
        """Give each episode its row of `days`, and the key of its noise."""
        accounts = self.state.accounts
        accounts["day"], accounts["key"], accounts["corrected_kwh"] = rows, keys, 0.0
        if self.days.real_time_price is None:
            _model_prices(
                self.state.real_time_price,
                self.days.day_ahead_price,
                accounts,
                self.plant.terms.settlement_intervals,
                self._price_error,
            )
        else:
            self.state.real_time_price[:] = self.days.real_time_price[:, rows]
        if len(self.state.orders_kw) and (store := self.site.virtual_store):
            _draw_orders(
                self.state.orders_kw, self.plant.orders, store.power_kw, store.energy_kwh, keys
            )

    def begin(
        self, kind: int, earlier: Trajectory, earlier_rows: NDArray[np.int64], record: Trajectory
    ) -> None:
        """Go back to midnight. `earlier` is what the stage before left; `record` is filled."""
        self.plan, self.plan_rows, self.interval = earlier, earlier_rows, 0
        self._enter(kind, earlier, earlier_rows, record)
        _start_day(self.plant, self.state)

    def look_ahead(self, revised: Trajectory) -> None:
        """Revise the coming hour, from a copy of the real state."""
        self._real = [np.copy(part) for part in self._physical_state], self.interval  # type: ignore[call-overload]
        self._enter(HOUR_AHEAD, self.plan, self.plan_rows, revised)

    def come_back(self, record: Trajectory) -> None:
        """Return to the real state, to follow the hour that was just revised."""
        corrected_kwh = self.state.accounts["corrected_kwh"].copy()
        saved, self.interval = self._real
        for part, values in zip(self._physical_state, saved, strict=True):
            part[:] = values
        self.state.accounts["corrected_kwh"] = corrected_kwh
        self._enter(REAL_TIME, self.record, np.arange(self.size), record)

    def step(self, actions: Floats) -> None:
        self.lines.fill(0.0)
        _step(self.plant, self.stage, self.state, self.earlier, self.record, actions, self.interval)
        self.interval += self.stage.intervals_per_step

    def unplayed_actions(self) -> Floats:
        """For a stage that no policy plays: follow the plan, in real time by the paper's rule."""
        if self.stage.kind != REAL_TIME:
            return self.no_action
        actions = self.no_action.copy()
        fill_rules_actions(
            self.plant, self.stage, self.state, self.earlier, self._orders, self.interval, actions
        )
        return actions

    @property
    def _physical_state(self) -> tuple[Table[Any], ...]:
        state = self.state
        return (
            state.accounts,
            state.batteries,
            state.zones,
            state.generators,
            state.aggregators,
            state.flows,
        )

    def _enter(
        self, kind: int, earlier: Trajectory, earlier_rows: NDArray[np.int64], record: Trajectory
    ) -> None:
        self.stage, self.earlier, self.record = self.stages[kind], earlier, record
        self.state.accounts["earlier_row"] = earlier_rows
        record.offer_kw[:] = earlier.offer_kw[earlier_rows] if self.stage.follows else 0.0

    @property
    def finished(self) -> bool:
        return self.interval == self.intervals


@hot_kernel
def _step(
    plant: Plant,
    stage: Stage,
    state: State,
    earlier: Trajectory,
    record: Trajectory,
    actions: Floats,
    now: int,
) -> None:
    extras = (
        len(plant.generators) + len(plant.aggregators) + len(plant.branches) + len(state.orders_kw)
    )
    # Two loops, so that the compiler can drop from one all that its sites lack.
    if extras or plant.terms.reserve_kw:
        for env in range(len(actions)):
            _step_one(plant, stage, state, earlier, record, actions[env], now, env, True)
    else:
        for env in range(len(actions)):
            _step_one(plant, stage, state, earlier, record, actions[env], now, env, False)


@kernel
def _step_one(
    plant: Plant,
    stage: Stage,
    state: State,
    earlier: Trajectory,
    record: Trajectory,
    action: Floats,
    now: int,
    env: int,
    full: bool,
) -> None:
    dispatch_zones(plant, stage, state, earlier, action, now, env)
    if full and len(plant.generators):
        dispatch_generators(plant, stage, state, earlier, action, now, env)
    if full and len(plant.aggregators):
        dispatch_aggregators(plant, stage, state, earlier, action, now, env)
    dispatch_batteries(plant, stage, state, earlier, action, now, env)
    balance(plant, stage, state, earlier, now, env, full and len(plant.branches) > 0)
    evolve(plant, stage, state, record, now, env)
    book_running_costs(plant, stage, state, env)
    if full and plant.terms.reserve_kw:
        book_reserve(plant, stage, state, env)
    if full and len(plant.branches):
        book_network_limits(plant, stage, state, env)
    record_powers(stage, state, record, now, env)
    if stage.follows:
        settle_real_time(plant, stage, state, earlier, now, env)
    else:
        book_bid(plant, stage, state, state.flows[env].grid_kw, now, env)
    if full and stage.real and len(state.orders_kw):
        settle_order(plant, stage, state, now, env)
    if stage.kind == DAY_AHEAD:
        place_offer(plant, stage, state, record, action, now, env)
    if now + stage.intervals_per_step == len(stage.conditions):
        book_day_end(plant, stage, state, env)
        if full and not stage.follows:
            note_stops(plant, record, env)


@hot_kernel
def _start_day(plant: Plant, state: State) -> None:
    for env in range(len(state.accounts)):
        account = state.accounts[env]
        account.smallest_excess_kw, account.highest_price = math.inf, -math.inf
        account.unsettled_kwh = account.unsettled_bid_kwh = account.unsettled_shortfall_kwh = 0.0
        for index in range(len(plant.batteries)):
            cell = state.batteries[env][index]
            cell.stored_kwh, cell.charge_kw = plant.batteries[index].initial_kwh, 0.0
        for index in range(len(plant.zones)):
            zone, room = plant.zones[index], state.zones[env][index]
            room.air_c = room.mass_c = zone.cheap_c
            room.power_kw = zone.least_kw  # units are running at midnight
        for index in range(len(plant.generators)):
            unit = state.generators[env][index]
            unit.power_kw, unit.stop_hour = 0.0, math.inf
            unit.hours_in_state = plant.generators[index].min_down_hours
        for index in range(len(plant.aggregators)):
            deal = state.aggregators[env][index]
            deal.capacity_kw = deal.interrupted_kw = deal.hours_used = 0.0
        flows = state.flows[env]
        flows.spare_reserve_kw, flows.lowest_pu, flows.highest_pu = 0.0, 1.0, 1.0


@kernel
def _model_prices(
    real_time_price: Floats,
    day_ahead_price: Floats,
    accounts: Table[Account],
    period: int,
    error: tuple[float, float, float] | None,
) -> None:
    for env in range(len(accounts)):
        account, prices = accounts[env], real_time_price[:, env]
        if error is None:
            model_spiky_prices(prices, day_ahead_price[:, account.day], account.key, period)
        else:
            model_normal_prices(prices, day_ahead_price[:, account.day], account.key, period, error)


@kernel
def _draw_orders(
    orders_kw: Floats, rules: Rules, power_kw: float, energy_kwh: float, keys: NDArray[np.int64]
) -> None:
    for env in range(len(keys)):
        draw_orders(orders_kw[:, env], rules, power_kw, energy_kwh, keys[env])
