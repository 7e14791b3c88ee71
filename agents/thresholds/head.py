"""The controller as the last part of a network."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mgym import Task

from ..arrays import Array, Arrays
from . import controller
from .inputs import DERIVED, POOLED, fill_inputs
from .tables import RECORDS, Layout, Tables

DECIMALS = 4
"""Of an action. Further ones move no score, and would double a result's size."""


@dataclass(frozen=True)
class Thresholds:
    tables: Tables
    kept: Array
    """The places of the observation that the network gets. Those of chargers are pooled."""
    output_names: tuple[str, ...]

    def __post_init__(self) -> None:
        """Compiled code checks no index, and the tables may come from a stranger's file."""
        counts = {
            "seen": self._entries,
            "output": len(self.output_names),
            "action": len(self.tables.sources),
            "zone": len(self.tables.zones),
        }
        places = [(self.kept, counts["seen"]), (self.tables.sources, counts["output"])]
        for field, dtype in RECORDS.items():
            table = getattr(self.tables, field)
            if table.dtype != dtype or table.ndim != 1 or len(self.tables.site) != 1:
                raise ValueError("its tables have another layout")
            kinds = {name: name.partition("_")[0] for name in dtype.names or ()}
            places += [
                (table[name], counts[kind]) for name, kind in kinds.items() if kind in counts
            ]
        if len(self.tables.terms) != self.weighs_switches:
            raise ValueError("its tables have another layout")
        for values, count in places:
            if (
                values.dtype != np.int64
                or values.ndim != 1
                or ((values < -1) | (values >= count)).any()
            ):
                raise ValueError("its tables point outside its observations, outputs or actions")

    @classmethod
    def of(
        cls,
        task: Task,
        observation_names: Sequence[str],
        outputs: Sequence[str] = (),
        runs_pumps: bool = True,
        weighs_switches: bool = False,
    ) -> "Thresholds":
        """Given the `outputs` of a network, any others that the site could use stay at zero.

        Unless it `runs_pumps`, their set-points are outputs like any other, as in format 2.
        """
        layout = Layout(task, observation_names, outputs, runs_pumps, weighs_switches)
        pooled = tuple(f"{own.name}.{each}." for own in task.site.chargers for each in own.stations)
        kept = np.flatnonzero([not name.startswith(pooled) for name in observation_names])
        return cls(layout.tables, kept, tuple(layout.outputs))

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> "Thresholds":
        arrays = {**Tables._field_defaults, **arrays}
        # The same types in memory as those built here, or numba would compile the controller twice.
        records = {
            name: arrays[name].astype(own) if arrays[name].dtype == own else arrays[name]
            for name, own in RECORDS.items()
        }
        tables = Tables(sources=arrays["sources"], **records)
        return cls(tables, arrays["kept"], tuple(arrays["output_names"].tolist()))

    def arrays(self) -> Arrays:
        tables = self.tables._asdict()
        for field in Tables._field_defaults:  # so that older versions open what they can play
            if not len(tables[field]):
                del tables[field]
        return tables | {"kept": self.kept, "output_names": np.array(self.output_names)}

    @property
    def runs_pumps(self) -> bool:
        return len(self.tables.pumps) > 0

    @property
    def weighs_switches(self) -> bool:
        return len(self.tables.switches) > 0

    def on(self, task: Task, observations: Sequence[str], outputs: Sequence[str]) -> "Thresholds":
        """The same controller for another site, whose entries have these names."""
        return self.of(task, observations, outputs, self.runs_pumps, self.weighs_switches)

    @cached_property
    def _entries(self) -> int:
        """Of an observation. Each charger has three."""
        return len(self.kept) + 3 * len(self.tables.chargers)

    @cached_property
    def width(self) -> int:
        """Of the inputs."""
        derived = 0 if self.tables.site[0]["billed"] else DERIVED
        return len(self.kept) + (POOLED if len(self.tables.chargers) else derived)

    def inputs(self, observations: Array) -> Array:
        seen = self.rows_of(observations)
        inputs = np.zeros((len(seen), self.width))
        fill_inputs(self.tables, self.kept, seen, inputs)
        return np.asarray(inputs if observations.ndim > 1 else inputs[0], observations.dtype)

    def __call__(self, outputs: Array, observations: Array) -> Array:
        return self.actions(outputs, observations).round(DECIMALS)

    def actions(self, outputs: Array, observations: Array) -> Array:
        seen, outputs = self._checked(observations, outputs)
        actions = np.empty((len(seen), len(self.tables.sources)))
        controller.fill_actions(self.tables, seen, outputs, actions)
        return actions if observations.ndim > 1 else actions[0]

    def slopes(self, outputs: Array, observations: Array, places: Array | None = None) -> Array:
        """By env, entry of the action, and output or else one of those `places` of observations."""
        seen, outputs = self._checked(observations, outputs)
        by_outputs, places = (
            places is None,
            np.arange(outputs.shape[1]) if places is None else places,
        )
        slopes = np.zeros((len(seen), len(self.tables.sources), len(places)), np.float32)
        room = np.empty((3, len(self.tables.sources)))
        controller.fill_slopes(self.tables, seen, outputs, by_outputs, places, slopes, room)
        return slopes

    @cached_property
    def places_read(self) -> set[int]:
        """Of the observation, by the controller."""
        tables = (getattr(self.tables, field) for field in RECORDS)
        return {
            place
            for table in tables
            for name in table.dtype.names
            if name.startswith("seen_")
            for place in table[name].tolist()
        }

    def rows_of(self, observations: Array) -> Array:
        return _as_rows(observations, self._entries)

    def _checked(self, observations: Array, outputs: Array) -> tuple[Array, Array]:
        return self.rows_of(observations), _as_rows(outputs, len(self.output_names))


def _as_rows(values: Array, width: int) -> Array:
    rows = np.array(values, float, order="C", ndmin=2)
    if rows.shape[1:] != (width,):
        raise ValueError(f"the agent takes rows of {width} numbers, not the shape {values.shape}")
    return rows
