"""Each stage books only what the one before has not, so an episode adds up to its objective."""

from itertools import pairwise

import numpy as np

from ...compiled import Floats
from ...core.context import BASELINE, Stage
from ...data.days import Days
from ...simulator.ledger import LINES
from ...simulator.simulator import Simulator


class StageCosts:
    def __init__(self, simulator: Simulator[Days], kinds: list[int]) -> None:
        """`kinds` are the stages of an episode, from the coarsest to the real day."""
        lines = simulator.lines
        self._planned: dict[int, Floats] = {}
        self._follows: dict[int, tuple[Floats, int, Floats]] = {}
        for before, kind in pairwise(kind for kind in kinds if kind != BASELINE):
            long, short = (simulator.stages[each].intervals_per_step for each in (before, kind))
            planned = np.zeros((simulator.intervals // long, simulator.size, len(lines)))
            self._planned[before] = planned
            self._follows[kind] = planned, long, _shares_due(lines, long // short).repeat(short, 0)

    def subtract_planned(self, booked: Floats, stage: Stage, start: int) -> None:
        """From what a step at the interval `start` has `booked`, take what was planned for it."""
        if stage.kind == BASELINE:
            booked.fill(0.0)
        if stage.kind in self._planned:
            self._planned[stage.kind][start // stage.intervals_per_step] = booked
        if stage.kind in self._follows:
            planned, intervals, due = self._follows[stage.kind]
            booked -= planned[start // intervals] * due[start % intervals]


def _shares_due(lines: tuple[str, ...], parts: int) -> Floats:
    """How much of a long step's lines falls due in each of its parts."""
    due = np.full((parts, len(lines)), 1 / parts)
    due[:, [LINES[line].lump_sum for line in lines]] = np.eye(parts)[:, -1:]
    return due
