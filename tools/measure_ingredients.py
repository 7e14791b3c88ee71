"""Print the table of docs/agents.md: what each ingredient of the agents is worth.

    python tools/measure_ingredients.py

Each cell is a short run of one seed, scored on `validation`. It all takes about ten minutes.
"""

from collections.abc import Iterator
from typing import Any

import torch
from report_results import DANISH_PRICES
from speed.meters import print_rows

import mgym
from mgym_agents.agent import Agent
from mgym_agents.learners import LEARNERS
from mgym_agents.matching import spaces_of
from mgym_agents.recipes import recipe_for

UNSHAPED = {"subtract_passive": False, "stored_in_batteries": 0, "stored_in_rooms": 0}
ROWS: dict[str, tuple[str | None, dict[str, Any]]] = {
    "`apg`": ("apg", {}),
    "Without `more_sites`": ("apg", {"more_sites": None}),
    "Without thresholds": ("apg", {"outputs": "actions", "dead_bands": {"setpoint": [-0.5, 0]}}),
    "Without gradients: `tppo`": ("tppo", {}),
    "Without either: `ppo`": ("ppo", {}),
    "And without shaped rewards": ("ppo", {"rewards": UNSHAPED}),
    "Thresholds, with no training": (None, {}),
}
ENVS = {"UrbanIntraday": (128, 512), "HomesMonth": (64, 64)}
STEPS = 2_000_000, 4_000_000
"""Both with gradients and without, for about the same time."""
SMALL = {"UrbanIntraday": {"layers": [64, 64], "learning_rate": 0.003}}
"""The same network in every row. `apg` ships a larger one, for its longer run."""
DANISH_DAYS = 12


def trained(name: str, algorithm: str | None, changes: dict[str, Any]) -> Agent:
    task, which = mgym.load_task(name), algorithm in ("tppo", "ppo")
    budget = {"steps": STEPS[which], "envs": ENVS[name][which], "validations": 10}
    recipe = recipe_for(algorithm or "apg", task, budget | SMALL.get(name, {}), changes)
    learner = LEARNERS[algorithm or "apg"](task, recipe, 0)
    for round_index in range(learner.rounds if algorithm else 0):
        learner.learn(round_index)
    return Agent(spaces_of(task), learner.network())


def rows() -> Iterator[list[str]]:
    danish = mgym.load_task("UrbanIntraday").site.replace(market=DANISH_PRICES)
    for label, (algorithm, changes) in ROWS.items():
        urban, homes = (trained(name, algorithm, changes) for name in ENVS)
        results = (
            mgym.evaluate("UrbanIntraday", urban, split="validation"),
            mgym.evaluate(
                "UrbanIntraday", urban, site=danish, split="validation", days=DANISH_DAYS
            ),
            mgym.evaluate("HomesMonth", homes, split="validation"),
        )
        yield [label, *(f"{each.score:z.2f}" for each in results)]


if __name__ == "__main__":
    torch.set_num_threads(1)
    torch.distributions.Distribution.set_default_validate_args(False)
    print_rows(["", "`UrbanIntraday`", "On Danish prices", "`HomesMonth`"], rows())
