"""Two episodes of a task, step by step, through the public interface alone.

    python tests/released/episodes.py

pins every case that has no file yet. Never pin one again: its task needs a new version.
"""

from collections import defaultdict
from itertools import count
from pathlib import Path

import gymnasium as gym
import numpy as np

import mgym

FOLDER = Path(__file__).parent / "episodes"
SITES = Path(__file__).parent / "sites"


def cases():
    """Each named task, then sites with the options that those leave out."""
    named = {each.removeprefix("mgym/"): (each, None) for each in gym.registry if "mgym/" in each}
    own = {path.stem: ("mgym/UrbanFullDay-v0", path) for path in sorted(SITES.glob("*.yaml"))}
    return named | own


def recorded(task_id, site):
    """Arrays by step. An entry of the dict is kept as a sum with unequal weights."""
    task, steps = mgym.load_task(task_id, site), defaultdict(list)
    envs = [gym.make(task_id, site=site, observation=form) for form in ("vector", "dict")]
    days = task.days()
    for seed, (day, actions) in enumerate({days[len(days) // 3]: _waves, days[-1]: _noon}.items()):
        shown = [env.reset(seed=seed, options={"day": day})[0] for env in envs]
        _note_observations(steps, *shown)
        for step in count():
            action = actions(task, shown[1], step).astype(np.float32)
            outcomes = [env.step(action) for env in envs]
            shown, (_, reward, ended, _, info) = [each[0] for each in outcomes], outcomes[0]
            _note_observations(steps, *shown)
            steps["reward"].append(reward)
            steps["ledger"].append(list(info["ledger"].values()))
            if ended:
                break
    if "Campus" in task_id:  # its data must not be committed, so only sums over the steps are
        weights = {name: 2 + np.sin(np.arange(len(rows))) for name, rows in steps.items()}
        steps = {name: [weights[name] @ np.array(rows, float)] for name, rows in steps.items()}
    names = {
        "action_names": task.action_names,
        "vector_names": envs[0].unwrapped.observation_names,
        "dict_names": envs[1].unwrapped.observation_names,
        "dict_shapes": [f"{name} {np.shape(value)}" for name, value in shown[1].items()],
        "spaces": [str(env.observation_space) for env in envs] + [str(task.action_space)],
        "ledger_names": list(info["ledger"]),
        "drawn_days": [envs[0].reset(seed=seed)[1]["day"] for seed in range(5)],
        "days": days,
    }
    return {name: np.array(values) for name, values in (names | steps).items()}


def _note_observations(steps, vector, view):
    values = [np.ravel(each) for each in view.values()]
    weighted = [each * (2 + np.sin(np.arange(len(each)))) for each in values]
    steps["vector"].append(vector)
    steps["dict"].append([each.sum() for each in weighted])


def _waves(task, view, step):
    """Sines, as a library's random numbers may change between its versions."""
    return 1.2 * np.sin(0.37 * step + 1 + np.arange(len(task.action_names)))


def _noon(task, view, step):
    """Gentle, but a plan draws more around noon to back an offer, and later stages less."""
    if task.sizes:
        return np.array([0.3, 0.2])
    noon = 11 <= view["interval"] * task.site.timing.interval_hours < 14
    names, stage = task.action_names, task.stage_of(view)
    lift = np.array([-0.6 if name.endswith(".output") else 0.3 for name in names])
    ripple = 0.1 * np.sin(0.11 * step + np.arange(len(names))) - 0.05
    return ripple + noon * lift * {"baseline": 0, "day_ahead": 1}.get(stage, -1)


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for name, case in cases().items():
        if not (FOLDER / f"{name}.npz").exists():
            np.savez_compressed(FOLDER / f"{name}.npz", **recorded(*case))
