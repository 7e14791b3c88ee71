"""The pretrained controller's network, learned by analytic policy gradients."""

from collections.abc import Callable, Sequence

import numpy as np

from mgym import InputError, Task
from mgym_baselines.estimates.fleet import Fleet

from ..arrays import Array
from ..network import Corrections, Network, Normalisation
from ..pretrained.control import OUTPUTS
from ..pretrained.draws import DrawnMonths
from ..pretrained.inputs import WIDTH
from ..pretrained.policy import require_long_episodes
from ..pretrained.practice import Months, cost_and_slopes, played
from ..pretrained.recorded import LONGEST_DAYS, RecordedMonths
from ..recipes import Recipe
from ..shipped import shipped_pretrained
from .apg import Descent, first_layers
from .backpropagation import Lessons

_SAMPLES = 8
_LEAST_SPREAD = 0.1


class _Practice:
    def __init__(self, months: Callable[[np.random.Generator], Months]) -> None:
        self._months = months

    def lessons(self, network: Network, noise: float, generator: np.random.Generator) -> Lessons:
        def actor(inputs: Array) -> Array:
            inputs[:] = network.normalisation(inputs)  # kept so, for the descent
            outputs = network.outputs(inputs)
            return outputs + noise * generator.standard_normal(outputs.shape)

        run = played(months := self._months(generator), actor)
        costs, slopes = cost_and_slopes(months, run)
        slopes *= (months.steps / run.stakes)[:, None]
        rows = run.inputs.reshape(-1, WIDTH), slopes.reshape(-1, len(OUTPUTS))
        return Lessons(*rows, float(np.mean(costs / run.stakes)))


class Pretraining(Descent):
    """With the recipe's `drawn_sites` it starts from nothing. Else it goes on from what ships."""

    def __init__(self, task: Task, recipe: Recipe, seed: int, others: Sequence[Task] = ()) -> None:
        for each in (task, *others):
            require_long_episodes(each)
            if each.site.grid.island or not Fleet.of(each.site).usable_kwh:
                raise InputError(
                    f"The pretrained controller learns to run batteries beside a grid, and "
                    f"{each.site.name} lacks one of them. Use --algo tppo."
                )
        if recipe.drawn_sites:
            sources, start = _from_nothing(recipe, seed)
        else:
            sources = [_Practice(RecordedMonths(each, recipe.envs)) for each in (task, *others)]
            start = shipped_pretrained().network
        if recipe.layers != (own := tuple(len(each.biases) for each in start.layers[:-1])):
            raise InputError(f"The layers of the pretrained controller stay {list(own)}.")
        steps = min(task.site.episode_days, LONGEST_DAYS) * task.site.timing.intervals_per_day
        super().__init__(task, recipe, seed, sources, start, steps)
        self.rounds += not recipe.drawn_sites

    def learn(self, round_index: int) -> None:
        """The shipped weights have the first round, so that only better ones replace them."""
        if round_index or self.recipe.drawn_sites:
            super().learn(round_index)


def _from_nothing(recipe: Recipe, seed: int) -> tuple[list[_Practice], Network]:
    """The inputs are scaled by those that the untrained controller meets."""
    months, generator = DrawnMonths(recipe.envs), np.random.default_rng(0)
    runs = (played(months(generator), _no_outputs) for _ in range(_SAMPLES))
    inputs = np.concatenate([run.inputs[::7].reshape(-1, WIDTH) for run in runs])
    scales = Normalisation(inputs.mean(axis=0), 1 / (inputs.std(axis=0) + _LEAST_SPREAD))
    layers = first_layers([WIDTH, *recipe.layers, len(OUTPUTS)], seed)
    return [_Practice(months)], Network(scales, layers, Corrections(np.array(OUTPUTS)))


def _no_outputs(inputs: Array) -> Array:
    return np.zeros((len(inputs), len(OUTPUTS)))
