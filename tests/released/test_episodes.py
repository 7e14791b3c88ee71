"""A named task never changes. If this fails, the change needs a new version of the task."""

import numpy as np
import pytest

from released.episodes import FOLDER, cases, recorded
from support import TASKS

ROUNDING = {"vector": 5e-7, "dict": 1e-11, "reward": 1e-11, "ledger": 1e-11}
"""Shares of an entry's largest value. The vector is float32, and all else is float64."""


@pytest.mark.parametrize("case", cases())
def test_every_step_is_the_one_that_was_released(case):
    if cases()[case][0] not in TASKS:
        pytest.skip("the campus data is not at hand")
    with np.load(FOLDER / f"{case}.npz") as pinned:
        found = recorded(*cases()[case])
        assert set(found) == set(pinned)
        for name in set(found) - set(ROUNDING):
            assert found[name].tolist() == pinned[name].tolist(), name
        for name, share in ROUNDING.items():
            assert found[name].shape == pinned[name].shape, name
            size = np.abs(pinned[name]).max(axis=0).clip(1)
            wrong = np.argwhere(~(np.abs(found[name] - pinned[name]) <= share * size))
            assert not len(wrong), _first_difference(name, found, pinned, tuple(wrong[0]))


def _first_difference(name, found, pinned, at):
    entry = pinned[f"{name}_names"][at[1]] if len(at) > 1 else ""
    return f"{name} {entry} in row {at[0]} is {found[name][at]}, and was {pinned[name][at]}"
