"""A network with thresholds, laid out to decide for a single env in one compiled call."""

import numpy as np

from ..arrays import Array
from . import controller
from .head import DECIMALS, Thresholds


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
        controller.fill_by_layers(
            head.tables, head.kept, self._numbers, self._sizes, seen, room, action
        )
        return np.rint(action * 10**DECIMALS).astype(np.float32) / np.float32(10**DECIMALS)
