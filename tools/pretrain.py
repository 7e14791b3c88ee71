"""Train the pretrained controller's three seeds, and ship them.

    python tools/pretrain.py

It needs the campus data. An interrupted run resumes in runs/pretrained. Delete that to start anew.
"""

from pathlib import Path

import mgym
from mgym.toolkit import configs_folder, read_yaml, run_on_workers
from mgym_agents.agent import load_agent
from mgym_agents.recipes import PRETRAINED, recipe_for
from mgym_agents.shipped import EVERY_TASK, shipped_folder
from mgym_agents.sweeps import Sweep

RUNS = Path(__file__).parents[1] / "runs" / PRETRAINED
SEEDS = (0, 1, 2)
VALIDATED_ON = ("mgym/CampusMonth-v0", "mgym/HomesMonth-v0")
"""The seed with the best mean score on them plays."""


def ship(folder: Path, shipped: Path) -> None:
    agent = load_agent(folder)
    agent.description["validation_by_task"] = {
        task: mgym.evaluate(task, agent, split="validation").score for task in VALIDATED_ON
    }
    agent.save(shipped)


if __name__ == "__main__":
    task = mgym.load_task("CampusMonth")  # whose validation split picks the round that is kept
    changes = read_yaml(configs_folder() / "agents" / "pretraining.yaml")
    sweep = Sweep(task, PRETRAINED, recipe_for(PRETRAINED, task, changes), baselines=())
    runs = [(seed, RUNS / f"{PRETRAINED}-{seed}") for seed in SEEDS]
    run_on_workers(sweep, sweep.left_of(runs, keep_finished=True), len(SEEDS), None)
    for _, folder in runs:
        ship(folder, shipped_folder() / EVERY_TASK / folder.name)
