"""Each store gets a value function of its own, with the other assets where `mpc` expects them."""

import numpy as np

from mgym import Site, Task
from mgym.toolkit import Scope

from ....model import MODELLED_KINDS, Commitment, DayAheadPlan, Horizon, Schedule, Switching
from ....model.assets.zone import Thermostats
from ....options import require_number
from ....scheduling import Formulation
from ....solving.solvers import USUAL_SECONDS
from ....views import Floats, View
from ...mpc.day import Mpc, with_risks
from .planning import expect_errors
from .prices import NEWS_CHANCES, PriceChain
from .stores import BatteryStore, Moves, RoomStore, Store
from .values import at_outlook, exchange_costs, exchange_of, values_ahead

_CHOICES_AHEAD, _CHOICES_NOW = 12, 200
_TURNS = 2


class Stochastic(Mpc):
    scope = Scope(*MODELLED_KINDS, "batteries.ageing", "carbon.price", "virtual_store")
    """What is no store of its own, such as a battery that ages, runs as `mpc` plans it."""

    def __init__(
        self,
        milp_solver: str = "highs",
        seconds: float = USUAL_SECONDS,
        comfort: str = "priced",
        replan_hours: float = 2.0,
    ) -> None:
        """The value functions are found anew every `replan_hours`. The rest is as for `mpc`."""
        super().__init__(milp_solver, seconds, comfort)
        require_number("replan_hours", replan_hours)
        self._replan_hours = replan_hours

    def reset(self, task: Task, seed: int) -> None:
        super().reset(task, seed)
        site, self._prices = self.task.site, self.units.spread_model(task.site)
        self._chain = self.once("chain", lambda: PriceChain(site, self._prices))
        self._batteries = [
            BatteryStore(at, own) for at, own in enumerate(site.batteries) if not own.ageing
        ]
        plain = not any(zone.on_off or zone.mass for zone in site.zones)
        self._rooms = [RoomStore(*each) for each in enumerate(site.zones) if plain]
        self._stores: list[Store] = [*self._batteries, *self._rooms]
        self._values: list[Floats] = []
        self._valued_at = -np.inf

    def planning_problem(
        self, site: Site, offers: bool, commitment: Commitment, switching: Switching
    ) -> Formulation:
        plan = DayAheadPlan(site, offers, commitment, switching)
        if not self.task.operates:  # or else the stores will take up the errors
            expect_errors(plan, self._prices)
        return with_risks(plan, self._within_the_hour)

    def operate(self, view: View) -> Schedule:
        site, interval = self.task.site, int(view["interval"])
        replans = (interval - self._valued_at) * site.timing.interval_hours >= self._replan_hours
        if replans or len(self._stores) < len(site.controlled):
            schedule = super().operate(view)
            self._draws_kw, self._controlled_kw = self._expected_kw(schedule)
        else:  # the stores are all that there is to decide
            standing = {name: view[f"standing_{name}"] for name in ("charge_kw", "setpoint_c")}
            schedule = Schedule({name: values[None].copy() for name, values in standing.items()})
        ahead = slice(interval - site.timing.intervals_per_day, None)
        fixed_kw = view["load_kw"] - view["pv_kw"] - view["wind_kw"]
        draws_kw, demand_kw = self._draws_kw[:, ahead], self._controlled_kw[ahead] + fixed_kw[ahead]
        if replans:
            day = Horizon(site, view, np.arange(interval, site.timing.intervals_per_day + 1))
            stores = zip(self._stores, draws_kw, strict=True)
            self._values = [self._valued(store, day, demand_kw - kw) for store, kw in stores]
            self._valued_at = interval
        now = Horizon(site, view, np.array([interval, interval + 1]))
        chosen = self._chosen(now, demand_kw[0], draws_kw[:, 0].copy())
        for store in self._batteries:
            schedule["charge_kw"][0, store.index] = chosen[store][0]
        for room in self._rooms:
            schedule["setpoint_c"][0, room.index] = room.setpoint_c(*chosen[room])
        return schedule

    def _expected_kw(self, schedule: Schedule) -> tuple[Floats, Floats]:
        """By `mpc`'s schedule, for each interval to come: each store's draw, and all assets'."""
        scheduler = self.rolling_scheduler("intraday")
        model, rooms = scheduler.model, scheduler.model.find(Thermostats)
        now, lengths = model.inputs.now, np.diff(model.inputs.now.edges)
        draws_kw = [schedule["charge_kw"][:, each.index] for each in self._batteries]
        if rooms:
            draws_kw += [rooms.draw_kw.value[:, each.index] for each in self._rooms]
        all_kw = scheduler.demand_kw - now.mean("load_kw") + now.mean("pv_kw") + now.mean("wind_kw")
        return np.reshape(draws_kw, (-1, len(lengths))).repeat(lengths, 1), all_kw.repeat(lengths)

    def _valued(self, store: Store, day: Horizon, others_kw: Floats) -> Floats:
        moves = store.moves(day, store.levels, _CHOICES_AHEAD)
        prices, outlooks = (each[day.edges[0] :] for each in self._chain.ahead(day.view))
        return values_ahead(
            exchange_of(day),
            others_kw[:, None, None] + moves.draw_kw,
            moves.costs,
            store.place_of(moves.levels),
            store.switching_cost,
            prices,
            outlooks,
            NEWS_CHANCES,
            store.end_costs(day),
        )

    def _chosen(
        self, now: Horizon, demand_kw: float, draws_kw: Floats
    ) -> dict[Store, tuple[float, float]]:
        """Each store's draw, and the level it reaches. They take turns, as they share a bill."""
        (price, outlook), terms, chosen = self._chain.now(now.view), exchange_of(now), {}
        step = int(now.edges[1] - self._valued_at)
        options = [
            _options(store, now, at_outlook(values[step], outlook))
            for store, values in zip(self._stores, self._values, strict=True)
        ]
        for at in list(range(len(options))) * _TURNS:
            moves, others_kw = options[at], demand_kw - draws_kw[at]
            bills = exchange_costs(terms, 0, price, others_kw + moves.draw_kw)
            best = (bills + moves.costs).argmin()
            draws_kw[at], demand_kw = moves.draw_kw[best], others_kw + moves.draw_kw[best]
            chosen[self._stores[at]] = moves.draw_kw[best], moves.levels[best]
        return chosen


def _options(store: Store, now: Horizon, later: Floats) -> Moves:
    """The moves from its state, each at all that it costs but this step's energy."""
    level, ran = store.state(now)
    moves = store.moves(now, np.array([level]), _CHOICES_NOW)
    draw_kw, levels, costs = (each[0, 0] for each in moves)
    runs = draw_kw != 0
    after = np.where(runs, *(np.interp(levels, store.levels, later[each]) for each in (1, 0)))
    return Moves(draw_kw, levels, costs + after + store.switching_cost * (runs != ran))
