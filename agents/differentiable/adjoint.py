"""The slopes of a cost by all actions, with no graph from one step to the next.

An operation of PyTorch's takes about as long on a hundred numbers as on thousands. So episodes are
played without gradients. Then many steps are differentiated at once, each from the state that it
met. Only a state's worth, which is the slope of all later costs by it, is handed back step by step.
This is the adjoint method (Bryson and Ho, 1975).
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import torch
from torch import Tensor

from mgym import Task

from .episodes import Actor, Episodes, Run
from .stages import Lines, State

_STATES_AT_ONCE = 200_000
"""Numbers, over steps, envs and entries of the state. More would only take memory."""

Feedback = Callable[[slice, Sequence[int]], tuple[Sequence[int], Tensor]]
"""For those of the actor's calls: which of those places of the observation it responds to, and how.

The slopes go by call, entry of the action, place and env.
"""


class _Objective(NamedTuple):
    """By env."""

    of_steps: Callable[[State, State, slice], Tensor]
    of_the_end: Callable[[State], Tensor]


def cost_and_slopes(
    task: Task, episodes: Episodes, actor: Actor, feedback: Feedback | None
) -> tuple[Tensor, Tensor]:
    """Each env's cost, and its slopes by the actor's call, the env and the entry of the action."""
    plan, planned, planned_steps = None, State(), 0
    if task.plans:
        planning = _played(Run(episodes.planning()), actor)
        planned = {name: values.requires_grad_() for name, values in planning.after().items()}
        plan = planning.plan(planned)
        planned_steps = len(planning.actions)
    real = _played(Run(episodes.real(plan)), actor if task.operates else None)
    objective = _Objective(
        lambda before, after, at: _sum(real.dynamics.costs(before, after, at)).sum(0),
        lambda end: _sum(real.dynamics.final_costs(end)),
    )
    responding = feedback if task.operates else None
    cost, slopes = _backward(real, objective, responding, planned_steps, list(planned.values()))
    if not task.plans:
        return cost, slopes
    worths = {name: values.grad for name, values in planned.items() if values.grad is not None}
    objective = _Objective(partial(_worth_of, worths), lambda end: torch.zeros_like(cost))
    _, earlier = _backward(planning, objective, feedback, 0, [])
    return cost, torch.cat([earlier, slopes]) if task.operates else earlier


def _played(run: Run, actor: Actor | None) -> Run:
    with torch.inference_mode():
        run.finish(actor)
    return run


def _sum(lines: Lines) -> Tensor:
    return torch.stack(list(lines.values())).sum((0, -2))


def _worth_of(worths: State, before: State, after: State, at: slice) -> Tensor:
    """What planning's steps cost, by what their results are worth on the real day."""
    return torch.cat([after[name] * worth[at] for name, worth in worths.items()], -2).sum((0, 1))


def _backward(
    run: Run, objective: _Objective, feedback: Feedback | None, first_call: int, plan: list[Tensor]
) -> tuple[Tensor, Tensor]:
    """A stage's cost, and its slopes by the actions. Those by the `plan` go to its `grad`."""
    dynamics, steps = run.dynamics, len(run.actions)
    units = {name: len(values) for name, values in dynamics.start.items()}
    states = torch.cat([torch.stack([each[name] for each in run.states]) for name in units], 1)
    actions = torch.stack(run.actions).mT
    slopes, end = torch.empty_like(actions), states[-1].requires_grad_()
    cost = objective.of_the_end(_named(end, units))
    worth, cost = _slope(cost, end), cost.detach()
    width = max(_STATES_AT_ONCE // end.numel(), 1)
    for first in reversed(range(0, steps, width)):
        at = slice(first, min(first + width, steps))
        state, action = states[at].requires_grad_(), actions[at].contiguous().requires_grad_()
        before, responded = _named(state, units), action
        if feedback:
            calls = slice(first_call + at.start, first_call + at.stop)
            places, responses = feedback(calls, dynamics.places)
            rows = [dynamics.places.index(place) for place in places]
            seen = dynamics.changed_entries(before, at)[:, None, rows]
            responded = action + (responses * (seen - seen.detach())).sum(2)
        after = dynamics.step(before, responded, at)
        own_cost = objective.of_steps(before, after, at)
        following = [row for name in units for row in after[name].unbind(1)]
        worths, worth = _worths(own_cost, following, state, worth)
        with_later = own_cost.sum() + (torch.stack(following, 1) * worths).sum()
        torch.autograd.backward(with_later, inputs=[action, *plan], retain_graph=bool(plan))
        assert action.grad is not None
        slopes[at], cost = action.grad, cost + own_cost.detach()
    return cost, slopes.mT


def _worths(
    cost: Tensor, following: list[Tensor], state: Tensor, worth: Tensor
) -> tuple[Tensor, Tensor]:
    """From the worth of the state after the last step: that after each, and before the first.

    A step's results depend on its own `state` alone, so the slope of their sum is each one's.
    """
    direct, worths = _slope(cost, state), []
    jacobians = torch.stack([_slope(row, state) for row in following], 1)
    for own, jacobian in zip(direct.unbind()[::-1], jacobians.unbind()[::-1], strict=True):
        worths.append(worth)
        worth = own + (jacobian * worth[:, None]).sum(0)
    return torch.stack(worths[::-1]), worth


def _slope(values: Tensor, by: Tensor) -> Tensor:
    """Of their sum."""
    if not values.requires_grad:
        return torch.zeros_like(by)
    return torch.autograd.grad(values.sum(), by, retain_graph=True, materialize_grads=True)[0]


def _named(state: Tensor, units: dict[str, int]) -> State:
    return dict(zip(units, torch.split(state, list(units.values()), -2), strict=True))
