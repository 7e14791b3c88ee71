"""Whole episodes in PyTorch, so that their cost has a gradient."""

from collections.abc import Callable
from functools import cache

import numpy as np
import torch
from torch import Tensor

import mgym
from mgym.toolkit import Recorder, Recording

from ..scales import controlled_kw
from .batteries import Batteries
from .bidding import Bidding
from .billing import Billing
from .grid import Grid
from .stages import Series, Stage
from .support import require_support
from .zones import Zones

Actor = Callable[[Tensor], Tensor]
_BOUND = 5.0


class DifferentiableEnv:
    """A batch of episodes whose costs have gradients with respect to the policy that plays them.

    It copies the simulator's batteries, rooms, grid connection and markets. Days, noise, plans and
    all that no action changes come from the simulator itself. Values are exact. Gradients are too,
    except that a unit which starts or stops passes on that of a smooth switch.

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
        self._rows = cache(self._rows_of)

    def play(self, actor: Actor, seed: int) -> dict[str, Tensor]:
        """Play the episodes that `gym.make_vec`'s batch has after `reset(seed=seed)`.

        Args:
            actor: From vector observations to actions, both by env. It is called once a step.
            seed: Of the days and their noise.

        Returns:
            Each ledger line's cost, by env. Their sum is the objective.
        """
        recording, task = self._recorder.record(seed), self.task
        self.first_view = recording.start
        start, future = self._series_of(recording.start), self._series_of(recording.future)
        vectors = self._tensor(recording.vectors).transpose(1, 2)
        plan = start | {"offer_kw": start["offer_kw"][0]} if task.site.trades_day_ahead else None
        if task.plans:
            planning = Stage(task.site, start, None, planning=True)
            plan = self._play(planning, vectors[: planning.steps], actor)
            vectors = vectors[planning.steps :]
        series = (
            future | self._of_the_meter(start, vectors) if task.site.has_long_episodes else future
        )
        real = Stage(task.site, series, plan, planning=False)
        lines = self._play(real, vectors, actor if task.operates else None)
        return self._ledger(lines, recording)

    def _play(self, stage: Stage, vectors: Tensor, actor: Actor | None) -> Series:
        """Returns the plan that the stage leaves, or on the real day its costs."""
        site = stage.site
        market = Billing(stage, stage.series["per_kw"]) if site.tariff else Bidding(stage)
        grid = Grid(stage, market.floor_kw())
        batteries = Batteries(stage, grid) if site.batteries else None
        zones = Zones(stage) if site.zones else None
        assets = [each for each in (batteries, zones) if each]
        if actor and stage.plan and self.task.plans:  # the plan is not the recorded one
            assert isinstance(market, Bidding)
            over_plan = vectors[:, self.observation_names.index("net_load_over_plan")]
            entries = [(each.names, each.planned_entries()) for each in assets]
            vectors = self._with(vectors, [*entries, ([], market.planned_entries(over_plan))])
        counts = len(site.batteries), len(site.zones)
        action = stage.net_load_kw.new_zeros(len(self.task.action_names), stage.envs)
        recorded, last_entries = vectors.unbind(), []
        for step, demand_kw in enumerate(stage.net_load_kw.unbind()):
            if actor:
                entries = [(each.names, each.entries(step)) for each in assets]
                entries.append(([], market.entries(grid.exchanges_kw)))
                seen = self._with(recorded[step], entries)
                action = self._checked(actor(seen.T)).T.clamp(-1, 1)
            charges, setpoints, rest = action.split([*counts, len(action) - sum(counts)])  # type: ignore[no-untyped-call]
            if zones:
                demand_kw = demand_kw + zones.step(setpoints, step)
            if batteries:
                demand_kw = demand_kw + batteries.step(charges, demand_kw, step)
            grid.step(demand_kw, step)
            last_entries += rest.unbind()
        if stage.planning:
            assert isinstance(market, Bidding)
            parts = [market.plan(grid.exchanges_kw, last_entries)]
            parts += [each.plan() for each in assets]
        else:
            highest = (market.highest_price() + site.grid.transmission_fee).relu()
            terminal_price = site.penalties.day_end_markup * highest
            parts = [market.ledger(torch.stack(grid.exchanges_kw)), grid.ledger()]
            parts += [each.ledger(terminal_price) for each in assets]
        return {name: values for part in parts for name, values in part.items()}

    def _with(self, vectors: Tensor, entries: list[tuple[list[str], Series]]) -> Tensor:
        """`vectors`, with these entries of those units in place of `passive`'s."""
        names = tuple((tuple(units), name) for units, own in entries for name in own)
        values = [
            each if units else each.unsqueeze(-2) for units, own in entries for each in own.values()
        ]
        return vectors.index_copy(
            -2, self._rows(names), torch.cat(values, -2).clamp(-_BOUND, _BOUND)
        )

    def _rows_of(self, entries: tuple[tuple[tuple[str, ...], str], ...]) -> Tensor:
        names = [
            each
            for units, name in entries
            for each in [f"{unit}.{name}" for unit in units] or [name]
        ]
        return torch.tensor(
            list(map(self.observation_names.index, names)), device=self._like.device
        )

    def _checked(self, actions: Tensor) -> Tensor:
        shape = (self.num_envs, len(self.task.action_names))
        if not isinstance(actions, Tensor) or actions.shape != shape:
            found = tuple(actions.shape) if isinstance(actions, Tensor) else type(actions).__name__
            raise mgym.InputError(
                f"The actor should return a tensor of shape {shape}, not {found}."
            )
        return actions

    def _of_the_meter(self, start: Series, vectors: Tensor) -> Series:
        """What a long episode's future lacks."""
        shown = dict(zip(self.observation_names, vectors.unbind(1), strict=True))
        return {
            "charge_months": start["charge_months"],
            "per_kw": shown["controlled_power"][0] / controlled_kw(self.task.site),
            **({"off_grid": shown["off_grid"]} if "off_grid" in shown else {}),
        }

    def _ledger(self, lines: Series, recording: Recording) -> Series:
        """With the site's own lines. No action changes a fixed charge."""
        lines["fixed"] = self._tensor(recording.ledger.get("fixed", []))
        return {name: lines[name] for name in recording.ledger}

    def _series_of(self, view: dict[str, np.ndarray]) -> Series:
        return {name: self._tensor(np.moveaxis(values, 0, -1)) for name, values in view.items()}

    def _tensor(self, values: object) -> Tensor:
        return self._like.new_tensor(np.ascontiguousarray(values))
