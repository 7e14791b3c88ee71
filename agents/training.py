"""Training: a round of learning, a look at the validation split and a checkpoint, over and over."""

import time
from collections.abc import Iterable, Sequence
from importlib.metadata import version
from pathlib import Path

import torch
from threadpoolctl import threadpool_limits

import mgym
from mgym.toolkit import progress_bar

from .agent import Agent, agent_of
from .archives import naming_damage
from .learners import LEARNERS, Learner
from .learners.base import require_finite
from .logs import baseline_scores, draw_curve, log_round, tensorboard_in, write_table
from .matching import spaces_of
from .network import network_from
from .recipes import Recipe
from .runs import CHECKPOINT, Checkpoint, Row, continued, running_in
from .validation import mean_of, settings_of, validated

_LIBRARIES = ("mgym", "stable-baselines3", "torch", "gymnasium", "numpy", "numba")
_VALIDATED = ("score", "objective", "cost", "discomfort", "violations")


def train(
    task: mgym.Task,
    algorithm: str,
    recipe: Recipe,
    seed: int,
    folder: Path,
    baselines: Iterable[str] = (),
    others: Sequence[mgym.Task] = (),
) -> Agent:
    """Train into `folder`, or resume there. Returns the agent that did best on validation.

    `others` are the task on further sites. All figures are then means over the sites.
    """
    torch.set_num_threads(1)  # more are slower on networks this small, and change the result
    torch.distributions.Distribution.set_default_validate_args(False)
    recipe = continued(task, algorithm, recipe, folder)
    learner, tasks = LEARNERS[algorithm](task, recipe, seed, others), (task, *others)
    settings = settings_of(tasks, algorithm, recipe, seed) | spaces_of(task)
    lines = baseline_scores(tasks, str(settings["fingerprint"]), baselines)
    with running_in(folder, settings) as run, threadpool_limits(1):  # NumPy's would only spin
        _learn(learner, tasks, run, folder)
        agent = _publish(run, folder)
        title = f"{algorithm} on {task.id}, {settings['site']}"
        draw_curve(folder, title, run.history, _kept(run), lines)
    return agent


def _learn(learner: Learner, tasks: Sequence[mgym.Task], run: Checkpoint, folder: Path) -> None:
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
            figures = _figures(learner, tasks, agent_of(run.settings, network))
            run.history.append({**figures, "cpu_seconds": round(time.process_time() - started, 1)})
            if _kept(run) is run.history[-1]:
                run.best = network.arrays()
            run.learner = learner.state()
            run.save(folder)
            _publish(run, folder)
            log_round(board, run.history[-1])
            move(1)


def _figures(learner: Learner, tasks: Sequence[mgym.Task], agent: Agent) -> Row:
    require_finite(*(layer.weights for layer in agent.network.layers))
    results = validated(tasks, agent)
    figures = {f"validation/{name}": mean_of(results, name) for name in _VALIDATED}
    return {"steps": learner.steps, **figures, **learner.figures()}


def _kept(run: Checkpoint) -> Row:
    """By the score first, as several sites' objectives differ in size and currency."""
    return min(
        run.history, key=lambda row: (-(row["validation/score"] or 0), row["validation/objective"])
    )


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
    agent = agent_of(description | run.settings, network_from(run.best))
    agent.save(folder)
    write_table(folder, run.history)
    return agent
