"""A batch of episodes as its stages, and a stage as it is played."""

from collections.abc import Callable

import numpy as np
import torch
from torch import Tensor

from mgym import Task
from mgym.toolkit import Recording

from ..scales import controlled_kw
from .dynamics import Dynamics
from .stages import Lines, Series, Stage, State

Actor = Callable[[Tensor], Tensor]
"""From vector observations to actions, both by env."""


class Episodes:
    """All that no action changes, as tensors `like` the given one."""

    def __init__(
        self, task: Task, recording: Recording, names: tuple[str, ...], like: Tensor
    ) -> None:
        self._task, self._names, self._like = task, names, like
        self._start, self._real = (
            self._series_of(recording.start),
            self._series_of(recording.future),
        )
        self._vectors = torch.from_numpy(recording.vectors).to(like)
        if task.site.has_long_episodes:
            self._real |= self._of_the_meter()

    def planning(self) -> Dynamics:
        stage = Stage(self._task.site, self._start, None, planning=True)
        return Dynamics(stage, self._vectors[: stage.steps], self._names, own_plan=False)

    def real(self, own_plan: Series | None) -> Dynamics:
        """Without its `own_plan`, a site that needs one follows the task's."""
        site = self._task.site
        plan = own_plan or (self._start if site.trades_day_ahead else None)
        stage = Stage(site, self._real, plan, planning=False)
        observed = bool(own_plan) and self._task.operates
        return Dynamics(stage, self._vectors[-stage.steps :], self._names, observed)

    def _of_the_meter(self) -> Series:
        """What a long episode's future lacks."""
        shown = dict(zip(self._names, self._vectors.unbind(2), strict=True))
        return {
            **{
                name: self._start[name]
                for name in ("charge_months", "period_months", "period_days")
            },
            "per_kw": shown["controlled_power"][:1] / controlled_kw(self._task.site),
            **({"off_grid": shown["off_grid"]} if "off_grid" in shown else {}),
        }

    def _series_of(self, view: dict[str, np.ndarray]) -> Series:
        return {
            name: self._like.new_tensor(np.ascontiguousarray(np.moveaxis(values, 0, -1)))
            for name, values in view.items()
        }


class Run:
    """A stage, and the steps that have been played of it."""

    def __init__(self, dynamics: Dynamics) -> None:
        self.dynamics, self.states, self.actions = dynamics, [dynamics.start], list[Tensor]()

    @property
    def finished(self) -> bool:
        return len(self.actions) == self.dynamics.stage.steps

    def observations(self) -> Tensor:
        """Once it has finished, the series stay at the last step."""
        return self.dynamics.observations(self.states[-1], len(self.actions) - self.finished)

    def step(self, actions: Tensor) -> None:
        self.states.append(self.dynamics.step(self.states[-1], actions.T, len(self.actions)))
        self.actions.append(actions)

    def finish(self, actor: Actor | None) -> None:
        """Without an `actor`, it follows the plan."""
        stage = self.dynamics.stage
        no_actions = stage.zeros(len(stage.site.batteries) + len(stage.site.zones)).T
        while not self.finished:
            self.step(actor(self.observations()) if actor else no_actions)

    def detach(self) -> None:
        """Only planning will look at its earlier steps again."""
        first = 0 if self.dynamics.stage.planning else len(self.actions)
        self.states[first:] = [
            {name: values.detach() for name, values in state.items()}
            for state in self.states[first:]
        ]

    def after(self) -> State:
        """The states after all its steps."""
        later = self.states[1:]
        return {name: torch.stack([each[name] for each in later]) for name in later[0]}

    def plan(self, after: State | None = None) -> Series:
        after = after or self.after()
        return self.dynamics.plan(self._before(after), after)

    def costs(self) -> Lines:
        """Of the whole stage."""
        after = self.after()
        by_step = self.dynamics.costs(self._before(after), after, slice(None))
        return self._with_final({name: costs.sum(0) for name, costs in by_step.items()})

    def last_costs(self) -> Lines:
        lines = self.dynamics.costs(self.states[-2], self.states[-1], len(self.actions) - 1)
        return self._with_final(lines) if self.finished else lines

    def _with_final(self, lines: Lines) -> Lines:
        final = self.dynamics.final_costs(self.states[-1])
        return lines | {name: costs + lines.get(name, 0) for name, costs in final.items()}

    def _before(self, after: State) -> State:
        start = self.dynamics.start
        return {name: torch.cat([start[name][None], after[name][:-1]]) for name in start}
