"""Training: a round of learning, a look at the validation split and a checkpoint, over and over."""

import time
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path

import torch
from threadpoolctl import threadpool_limits

import mgym
from mgym.toolkit import progress_bar

from .agent import Agent, spaces_of
from .archives import naming_damage
from .learners import LEARNERS, Learner
from .learners.base import require_finite
from .logs import baseline_scores, draw_curve, log_round, tensorboard_in, write_table
from .network import network_from
from .recipes import Recipe
from .runs import CHECKPOINT, Checkpoint, Row, continued, running_in

_LIBRARIES = ("mgym", "stable-baselines3", "torch", "gymnasium", "numpy", "numba")
_VALIDATED = ("score", "objective", "cost", "discomfort", "violations")


def train(
    task: mgym.Task,
    algorithm: str,
    recipe: Recipe,
    seed: int,
    folder: Path,
    baselines: Iterable[str] = (),
) -> Agent:
    """Train into `folder`, or resume there. Returns the agent that did best on validation."""
    torch.set_num_threads(1)  # more are slower on networks this small, and change the result
    torch.distributions.Distribution.set_default_validate_args(False)
    recipe = continued(task, algorithm, recipe, folder)
    learner = LEARNERS[algorithm](task, recipe, seed)
    fingerprint = _validated(task, "passive", progress=True).fingerprint
    lines = baseline_scores(task, fingerprint, baselines)
    settings = {
        "algorithm": algorithm,
        "task": task.id,
        "site": task.site.name,
        "fingerprint": fingerprint,
        "seed": seed,
        "recipe": recipe.as_stored(),
        **spaces_of(task),
    }
    with running_in(folder, settings) as run, threadpool_limits(1):  # NumPy's would only spin
        _learn(learner, run, folder)
        agent = _publish(run, folder)
        title = f"{algorithm} on {task.id}, {task.site.name}"
        draw_curve(folder, title, run.history, _kept(run), lines)
    return agent


def _learn(learner: Learner, run: Checkpoint, folder: Path) -> None:
    if run.history:
        with naming_damage(str(folder / CHECKPOINT), "Delete the folder to start anew."):
            learner.restore(run.learner)
    started = time.process_time() - (run.history[-1]["cpu_seconds"] if run.history else 0)
    label = f"{'Resuming' if run.history else 'Training'} {run.settings['algorithm']}"
    with tensorboard_in(folder, run.history) as board, progress_bar(label, learner.rounds) as move:
        move(len(run.history))
        for round_index in range(len(run.history), learner.rounds):
            learner.learn(round_index)
            network = network_from(learner.network().arrays())  # as it will be once stored
            figures = _figures(learner, Agent(run.settings, network))
            run.history.append({**figures, "cpu_seconds": round(time.process_time() - started, 1)})
            if _kept(run) is run.history[-1]:
                run.best = network.arrays()
            run.learner = learner.state()
            run.save(folder)
            _publish(run, folder)
            log_round(board, run.history[-1])
            move(1)


def _figures(learner: Learner, agent: Agent) -> Row:
    require_finite(*(layer.weights for layer in agent.network.layers))
    result = _validated(learner.task, agent)
    validated = {f"validation/{name}": getattr(result, name) for name in _VALIDATED}
    return {"steps": learner.steps, **validated, **learner.figures()}


def _validated(task: mgym.Task, policy: object, progress: bool = False) -> mgym.Result:
    return mgym.evaluate(task.id, policy, site=task.site, split="validation", progress=progress)


def _kept(run: Checkpoint) -> Row:
    return min(run.history, key=lambda row: row["validation/objective"])


def _publish(run: Checkpoint, folder: Path) -> Agent:
    kept, last, imitation = _kept(run), run.history[-1], run.settings["recipe"]["imitation"]
    description = {
        "steps": last["steps"],
        "kept_at_step": kept["steps"],
        "cpu_seconds": last["cpu_seconds"],
        "validation": {name: kept[f"validation/{name}"] for name in _VALIDATED},
        "teacher": imitation and imitation["teacher"],
        "versions": {name: version(name) for name in _LIBRARIES} | {"mgym": run.begun_by},
    }
    agent = Agent(description | run.settings, network_from(run.best))
    agent.save(folder)
    write_table(folder, run.history)
    return agent
