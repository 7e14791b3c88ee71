"""The controller on a real site. It reads only the dict observation and the site's parameters."""

import numpy as np
from numpy.typing import ArrayLike

from mgym import InputError, Task
from mgym_baselines.estimates.prices import steps_left
from mgym_baselines.estimates.vehicles import even_charging_kw
from mgym_baselines.policies.rule.long.policy import SCOPE, Rule

from ..arrays import Array
from ..network import Network
from .control import AIMS, OUTPUTS, cap_kw, charge_kw, look
from .habits import Habits, habits_of
from .inputs import WIDTH
from .known import Known, Store
from .lookahead import THRESHOLDS
from .views import Reader, View


def require_long_episodes(task: Task) -> None:
    if not task.site.has_long_episodes:
        raise InputError(
            f"The pretrained controller plays long episodes, and {task.id} on {task.site.name} has "
            "single days. Use a site with a retail tariff, and the task HomesMonth."
        )


class Lookahead(Rule):  # type: ignore[misc]  # mypy knows that package by its folder's name
    """It runs the batteries as one while the grid is there, and leaves all else to `rule`."""

    behind_controller = True

    def __init__(self, network: Network | None = None) -> None:
        """Without a `network`, its outputs are zero."""
        super().__init__()
        self._network, self._inputs = network, np.zeros(WIDTH, np.float32)
        outputs = self._outputs()
        if outputs.shape != (len(OUTPUTS),) or not np.isfinite(outputs).all():
            raise ValueError("its weights do not fit the pretrained controller")

    def reset(self, task: Task, seed: int) -> None:
        require_long_episodes(task)
        SCOPE.require(site := task.site, "pretrained")
        super().reset(task, seed)
        self._reader = Reader(task) if self._fleet.usable_kwh else None
        pooled = self._reader.pooled if self._reader else []
        self.self_consuming = [each for each in self._order if each not in pooled]
        self._day: int | None = None
        self._is_alone = not (site.balances_itself or self.self_consuming)
        self._no_other_kw = np.zeros(site.timing.intervals_per_day)
        self._steps_a_peak = site.timing.intervals_in(
            site.tariff.demand_minutes if site.tariff else 0
        )

    def act(self, view: View) -> ArrayLike:
        if self._reader and self._is_alone:
            return self.task.action_for(view, charge_kw=self._decided(view, self._no_other_kw))
        return super().act(view)

    def batteries_kw(self, view: View, net_kw: Array, caps_kw: Array, limit_kw: float) -> Array:
        """Batteries outside the pool act first, as under `rule`."""
        charge_kw = np.zeros(len(self.task.site.batteries))
        if self.self_consuming:
            charge_kw = super().batteries_kw(view, net_kw, caps_kw, limit_kw)
        if not self._reader:
            return charge_kw
        other_kw = net_kw - (view["load_kw"] - view["pv_kw"] - view["wind_kw"])[: len(net_kw)]
        other_kw[0] += charge_kw.sum()
        day_kw = np.pad(other_kw, (0, len(self._no_other_kw) - len(other_kw)))
        return charge_kw + self._decided(view, day_kw)

    def _decided(self, view: View, other_kw: Array) -> Array:
        assert self._reader
        store, known = self._reader.store, self._known(view, other_kw)
        if (day := int(view["interval"]) // len(other_kw)) != self._day:
            self._day, self._habits = day, Habits(*habits_of(store, known))
        aims = np.zeros((THRESHOLDS + len(known.peaks_kw), AIMS))
        look(store, known, self._habits, self._inputs, aims)
        least_kw, kept = self._held_back(store)
        if kept:
            aims[:THRESHOLDS] = aims[:THRESHOLDS].clip(kept)
        outputs = self._outputs()
        most_kw = self._most_import_kw(view, cap_kw(aims, outputs, known.peaks_kw, 0.0))
        net_kw = known.load_kw[-1] - known.supply_kw[-1] + known.other_kw[0]
        total_kw = charge_kw(store, aims, outputs, known.stored_kwh, net_kw, most_kw)
        return self._reader.shared_out(view, max(total_kw, min(least_kw, most_kw - net_kw)))

    def _held_back(self, store: Store) -> tuple[float, float]:
        """For outages and the site's reserve: the least power, and the share that stays stored."""
        if not (reserve := self.task.site.reserve):
            return -np.inf, self._kept.backup
        needed_kwh = reserve.kw * reserve.response_minutes / 60 / store["discharge_efficiency"]
        kept = min(max(needed_kwh / store["usable_kwh"], self._kept.backup), 1.0)
        return min(reserve.kw - store["max_discharge_kw"], 0.0), kept

    def _outputs(self) -> Array:
        if network := self._network:
            return network.outputs(network.normalisation(self._inputs))
        return np.zeros(len(OUTPUTS))

    def _known(self, view: View, other_kw: Array) -> Known:
        assert self._reader
        site, reader, per_day = self.task.site, self._reader, len(other_kw)
        (load_kw, supply_kw), (buy, sell) = reader.past(view), reader.prices(view)
        if site.chargers:
            # They count as load, so that the forecast expects them. Their draw is known only for
            # this step, so it is what this step has over the next.
            drawn_kw = even_charging_kw(site, view, len(load_kw))
            drawn_kw[-1] = other_kw[0] - other_kw[1]
            load_kw, other_kw = load_kw + drawn_kw, np.append(other_kw[1], other_kw[1:])
        return Known(
            load_kw,
            supply_kw,
            reader.days_off(view),
            other_kw,
            buy[:per_day],
            sell[:per_day],
            *reader.charges(view),
            reader.stored_kwh(view),
            int(view["interval"]) % per_day,
            int(view["period_steps_left"][0]),
            steps_left(site, view),
        )

    def _most_import_kw(self, view: View, mean_kw: float) -> float:
        """Where a peak is the mean over several steps, one may take what the earlier ones left."""
        site, most_kw = self.task.site, mean_kw
        if self._steps_a_peak > 1:
            steps = int(view["interval"]) % self._steps_a_peak + 1
            taken_kw = view["unmeasured_kwh"][0] / site.timing.interval_hours
            most_kw = max(steps * mean_kw - taken_kw, 0)
        limit_kw = site.grid.import_limit_kw
        return float(most_kw if limit_kw is None else min(most_kw, limit_kw))
