"""A network with thresholds, laid out to decide for a single env in one compiled call."""

from typing import Any

import numpy as np

from mgym.toolkit import kernel

from ..arrays import Array
from .controller import control
from .head import DECIMALS, Thresholds
from .inputs import fill_inputs


class QuickNetwork:
    def __init__(
        self, head: Thresholds, centre: Array, scale: Array, layers: list[tuple[Array, Array]]
    ) -> None:
        """`layers` are weights and biases. All but the last are followed by a ReLU."""
        (weights, biases), *later = layers
        first = weights.astype(float)
        first[: len(scale)] *= scale[:, None]
        layers = [(first, biases - centre @ first[: len(centre)]), *later]
        self._head, self._numbers = (
            head,
            np.concatenate([np.vstack(each).ravel() for each in layers]),
        )
        self._sizes = np.array([len(first), *(len(each[1]) for each in layers)], np.int64)
        self._widest = int(self._sizes.max())

    def __call__(self, observation: Array, ahead: Array | None) -> Array:
        head, room = self._head, np.zeros((2, self._widest))
        if ahead is not None:
            room[0, head.width : head.width + len(ahead)] = ahead
        seen, action = head.rows_of(observation), np.empty(len(head.tables.sources))
        _fill_by_layers(head.tables, head.kept, self._numbers, self._sizes, seen, room, action)
        return np.rint(action * 10**DECIMALS).astype(np.float32) / np.float32(10**DECIMALS)


@kernel
def _fill_by_layers(
    tables: Any, kept: Array, layers: Array, sizes: Array, seen: Array, room: Array, action: Array
) -> None:
    """One env's inputs, ReLU layers and action in one call, as NumPy's many calls take longer.

    `layers` holds each one's weights, then its biases. `room` has two rows, and any further inputs.
    """
    fill_inputs(tables, kept, seen, room)
    start = 0
    for layer in range(len(sizes) - 1):
        values, after, count = room[layer % 2], room[1 - layer % 2], sizes[layer + 1]
        after[:count] = 0.0
        for row in range(sizes[layer] + 1):
            value = values[row] if row < sizes[layer] else 1.0
            weights, start = layers[start : start + count], start + count
            if value > 0 or layer == 0:
                for column in range(count):
                    after[column] += value * weights[column]
    control(tables, seen[0], room[(len(sizes) - 1) % 2], action)
