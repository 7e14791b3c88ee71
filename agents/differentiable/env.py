"""Episodes in PyTorch, so that their cost has a gradient."""

from typing import Any

import numpy as np
import torch
from gymnasium.error import ResetNeeded
from torch import Tensor

import mgym
from mgym.toolkit import Recorder

from .episodes import Actor, Episodes, Run
from .stages import Lines
from .support import require_support


class DifferentiableEnv:
    """A batch of episodes whose costs have gradients with respect to the policy that plays them.

    It copies the simulator's batteries, rooms, grid connection and markets. Days, noise, plans and
    all that no action changes come from the simulator itself. Values are exact. Gradients are too,
    except that a unit which starts or stops passes on that of a smooth switch.

    `play` runs whole episodes. `reset` and `step` go one step at a time, as in a vector env.

    Args:
        task: A task's id.
        num_envs: How many episodes run side by side.
        site: As for `gym.make`, like `split` and `episode_days`.
        device: Where the tensors are, of the type `dtype`.

    Raises:
        InputError: If the site has what the copy lacks, such as generators or a feeder.

    Example:
        >>> import torch
        >>> env = DifferentiableEnv("UrbanIntraday", num_envs=8)
        >>> actor = torch.nn.Linear(len(env.observation_names), len(env.task.action_names))
        >>> cost = sum(env.play(lambda seen: actor(seen).tanh(), seed=0).values())
        >>> cost.mean().backward()
        >>> actor.weight.grad.shape
        torch.Size([3, 46])
    """

    def __init__(
        self,
        task: str,
        num_envs: int,
        site: mgym.Site | str | None = None,
        split: str = "train",
        episode_days: int | None = None,
        device: torch.device | str = "cpu",
        dtype: torch.dtype = torch.float32,
    ) -> None:
        self.task, self.num_envs = mgym.load_task(task, site, episode_days), num_envs
        require_support(self.task)
        self._recorder = Recorder(self.task, split, num_envs)
        self._like = torch.zeros(0, device=device, dtype=dtype)
        self.first_view: dict[str, np.ndarray] = {}
        """The dict observation with which the running episodes began."""
        self.observation_names = self._recorder.observation_names
        self._run: Run | None = None
        self._next_seed = int(np.random.default_rng().integers(2**62))

    def play(self, actor: Actor, seed: int) -> dict[str, Tensor]:
        """Play the episodes that `gym.make_vec`'s batch has after `reset(seed=seed)`.

        Any that `reset` began are given up.

        Args:
            actor: From vector observations to actions, both by env. It is called once a step.
            seed: Of the days and their noise.

        Returns:
            Each ledger line's cost, by env. Their sum is the objective.
        """

        def checked(observations: Tensor) -> Tensor:
            return self._checked(actor(observations), "The actor should return")

        run = self._begin(seed)
        if self.task.plans:
            run.finish(checked)
            run = Run(self._episodes.real(run.plan()))
        run.finish(checked if self.task.operates else None)
        return self._ledger(run.costs())

    def reset(self, seed: int | None = None) -> tuple[Tensor, dict[str, Any]]:
        """Start the episodes that `play` has with this `seed`. Without one, start new ones.

        Returns:
            The vector observations by env, and an empty `info`.
        """
        seed = self._next_seed if seed is None else seed
        self._run, self._next_seed = self._begin(seed), seed + self.num_envs
        return self._run.observations(), {}

    def step(self, actions: Tensor) -> tuple[Tensor, Tensor, Tensor, Tensor, dict[str, Any]]:
        """Take one step in all envs, which end together and do not reset themselves.

        An episode's rewards add up to the simulator's. But a step that plans books nothing until
        the real day, and a tariff's fixed charge is spread evenly.

        Args:
            actions: By env and entry.

        Returns:
            Observations, rewards, terminations and truncations, each by env, and an `info` whose
            `ledger` holds the step's cost by line.

        Raises:
            ResetNeeded: If no episode is running.
        """
        if (run := self._run) is None or run.finished:
            raise ResetNeeded("No episode is running. Call reset() before step().")
        run.step(self._checked(actions, "The actions should be"))
        lines = Lines() if run.dynamics.stage.planning else run.last_costs()
        if run.dynamics.stage.planning and run.finished:
            real = Run(self._episodes.real(run.plan()))
            if self.task.operates:
                self._run = run = real
            else:
                real.finish(None)
                lines = real.costs()
        ledger = self._ledger(lines)
        rewards = -self.task.reward_scale * torch.stack(list(ledger.values())).sum(0)
        ended = torch.full_like(rewards, run.finished, dtype=torch.bool)
        return run.observations(), rewards, ended, torch.zeros_like(ended), {"ledger": ledger}

    def detach(self) -> Tensor:
        """Cut the graph here, so that gradients go through a short window of steps.

        A plan costs nothing until the real day. So on a task that plans, a window teaches the plan
        only if it holds the planning steps and some of that day.

        Returns:
            The present observations, without a gradient.
        """
        if (run := self._run) is None:
            raise ResetNeeded("No episode is running. Call reset() before detach().")
        run.detach()
        if self.task.plans and (plan := run.dynamics.stage.plan):
            run.dynamics = self._episodes.real({name: each.detach() for name, each in plan.items()})
        return run.observations()

    def _begin(self, seed: int) -> Run:
        recording, self._run = self._recorder.record(seed), None
        self.first_view, self._lines = recording.start, tuple(recording.ledger)
        self._episodes = Episodes(self.task, recording, self.observation_names, self._like)
        return Run(self._episodes.planning() if self.task.plans else self._episodes.real(None))

    def _checked(self, actions: Tensor, what: str) -> Tensor:
        shape = (self.num_envs, len(self.task.action_names))
        if not isinstance(actions, Tensor) or actions.shape != shape:
            found = tuple(actions.shape) if isinstance(actions, Tensor) else type(actions).__name__
            raise mgym.InputError(f"{what} a tensor of shape {shape}, not {found}.")
        return actions

    def _ledger(self, lines: Lines) -> dict[str, Tensor]:
        """With the site's own lines, each by env."""
        nothing = self._like.new_zeros(self.num_envs)
        return {name: lines[name][0] if name in lines else nothing for name in self._lines}
