"""Imitating an optimiser with DAgger (Ross et al., 2011), then going on with PPO."""

from collections.abc import Sequence

import gymnasium as gym
import numpy as np
import torch

from mgym import InputError, Task
from mgym.toolkit import as_policy

from ..arrays import Array, Arrays
from ..network import DeadBands
from ..recipes import Recipe
from .muon import Muon
from .ppo import Ppo

_BATCH = 256
_NOTHING_NEW = 0.02
"""A teacher's smaller action is taken for zero. Beyond this, errors count by their size, not by
its square: of two ways that a teacher goes, the student should take one, not their mean."""


class Distilled(Ppo):
    def __init__(self, task: Task, recipe: Recipe, seed: int, others: Sequence[Task] = ()) -> None:
        super().__init__(task, recipe, seed, others)
        assert recipe.imitation
        self._tasks = task, *others
        self._imitation, self._teacher = recipe.imitation, as_policy(recipe.imitation.teacher, task)
        self.rounds += self._imitation.rounds
        self._seen = np.zeros((0, len(self.envs.normalisation.centre)), np.float32)
        self._taught = np.zeros((0, len(task.action_names)), np.float32)

    def learn(self, round_index: int) -> None:
        if round_index < self._imitation.rounds:
            self._collect(self._seed_round(round_index), student_acts=round_index > 0)
            self._imitate()
        else:
            super().learn(round_index)

    def state(self) -> Arrays:
        return super().state() | {"seen": self._seen, "taught": self._taught}

    def restore(self, arrays: Arrays) -> None:
        super().restore(arrays)
        self._seen, self._taught = arrays["seen"], arrays["taught"]

    def _collect(self, seed: int, student_acts: bool) -> None:
        """The teacher labels every state of some training days."""
        teacher, student = self._teacher, self.network()
        forms = "vector", teacher.observation
        sites = [
            (task, [gym.make(task.id, site=task.site, observation=form) for form in forms])
            for task in self._tasks
        ]
        for day_seed in range(seed, seed + self._imitation.days):
            task, envs = sites[day_seed % len(sites)]
            (own, _), (teachers, _) = (env.reset(seed=day_seed) for env in envs)
            teacher.reset(task, day_seed)
            seen, taught, ended = [], [], False
            while not ended:
                seen.append(own)
                taught.append(np.asarray(teacher.act(teachers)))
                action = student(own) if student_acts else taught[-1]
                (own, *_), (teachers, _, ended, *_) = (env.step(action) for env in envs)
            if not teacher.fallbacks:  # what stands in for a failed solve is no lesson
                self._seen = np.vstack([self._seen, *seen], dtype=np.float32)
                self._taught = np.vstack([self._taught, *taught], dtype=np.float32)
        if not len(self._seen):
            raise InputError(
                f"{self._imitation.teacher} fell back on every day of {task.site.name}, so there "
                "is nothing to imitate. Check the site, or use --algo ppo."
            )

    def _imitate(self) -> None:
        actor, plan = torch.nn.Sequential(*self._actor()), self._imitation
        inputs = torch.tensor(self.envs.normalisation(self._seen))
        wanted = torch.tensor(self._outputs_for(self._taught))
        optimiser = Muon(actor.parameters(), plan.learning_rate, fused=True)
        schedule = torch.optim.lr_scheduler.LinearLR(optimiser, 1.0, 0.0, plan.updates)
        for _ in range(plan.updates):
            rows = torch.randint(len(inputs), (_BATCH,))
            outputs = actor(inputs[rows])
            loss = torch.nn.functional.smooth_l1_loss(outputs, wanted[rows], beta=_NOTHING_NEW)
            optimiser.zero_grad()
            loss.backward()  # type: ignore[no-untyped-call]
            optimiser.step()
            schedule.step()
        self.model.logger.record("train/imitation_loss", loss.item())

    def _outputs_for(self, actions: Array) -> Array:
        head = self.envs.head
        assert isinstance(head, DeadBands)
        below, above = actions < -_NOTHING_NEW, actions > _NOTHING_NEW
        return actions + below * head.band_low + above * head.band_high
