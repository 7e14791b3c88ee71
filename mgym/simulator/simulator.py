"""N days that advance together. A single environment is a batch of one."""

import math

import numpy as np
from numpy.typing import NDArray

from ..compiled import Floats, Table, as_floats, hot_kernel, kernel
from ..data.days import Days
from ..data.prices import model_normal_prices, model_spiky_prices
from ..site import Site
from .dispatch import balance, dispatch_batteries, dispatch_zones, evolve
from .plant import Plant, plant_of
from .settlement import book_bid, book_day_end, book_running_costs, place_offer, settle_real_time
from .stages import BASELINE, DAY_AHEAD, INTRADAY, STAGES, Stage, stage_of
from .state import Account, State, Trajectory, blank_state, blank_trajectory


class Simulator:
    """Call `choose_days`, then for each stage `begin` and `step` until `finished`."""

    def __init__(self, site: Site, days: Days, size: int) -> None:
        self.site, self.days, self.size = site, days, size
        self.intervals = site.timing.intervals_per_day
        self.plant = plant_of(site)
        self.stages = [stage_of(kind, site, self.plant, days) for kind in range(len(STAGES))]
        self.state = blank_state(self.plant, size, self.intervals)
        self.lines: Floats = as_floats(self.state.ledger)
        """The last step's ledger, by episode and line."""
        self.no_action = np.zeros((size, len(site.batteries) + len(site.zones) + 1))
        self.stage = self.stages[BASELINE]
        self.earlier = self.record = self.new_trajectory(recording=False)
        self.interval = 0
        error = site.market.real_time.price_error
        self._price_error = (error.size, error.correlation, error.moving_average) if error else None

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

    def begin(
        self, kind: int, earlier: Trajectory, earlier_rows: NDArray[np.int64], record: Trajectory
    ) -> None:
        """Go back to midnight. `earlier` is what the stage before left; `record` is filled."""
        self.stage, self.earlier, self.record = self.stages[kind], earlier, record
        self.interval = 0
        self.state.accounts["earlier_row"] = earlier_rows
        record.offer_kw[:] = 0.0
        _start_day(self.plant, self.state)

    def step(self, actions: Floats) -> None:
        self.lines.fill(0.0)
        _step(self.plant, self.stage, self.state, self.earlier, self.record, actions, self.interval)
        self.interval += self.stage.intervals_per_step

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
    for env in range(len(actions)):
        dispatch_zones(plant, stage, state, earlier, actions[env], now, env)
        dispatch_batteries(plant, stage, state, earlier, actions[env], now, env)
        balance(plant, stage, state, earlier, now, env)
        evolve(plant, stage, state, record, now, env)
        book_running_costs(plant, stage, state, env)
        if stage.kind == INTRADAY:
            settle_real_time(plant, stage, state, earlier, now, env)
        else:
            book_bid(plant, stage, state, state.flows[env].grid_kw, now, env)
        if stage.kind == DAY_AHEAD:
            place_offer(plant, stage, state, record, actions[env], now, env)
        if now + stage.intervals_per_step == len(stage.conditions):
            book_day_end(plant, stage, state, env)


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
