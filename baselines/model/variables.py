"""How exactly a model treats what is on or off."""

from typing import Literal

import cvxpy as cp

Commitment = Literal["exact", "relaxed", "planned", "convex"]
"""On and off are binary decisions, may be fractions, or are those of the day-ahead plan.

`convex` is `relaxed` with true fuel curves, and with the feeder as second-order cones.
"""

Switching = Literal["exact", "relaxed", "planned", "given"]
"""The same for on/off zone groups, whose pattern may also be given."""


def binary(shape: int | tuple[int, ...], exact: bool) -> cp.Variable:
    return cp.Variable(shape, boolean=True) if exact else cp.Variable(shape, bounds=[0, 1])
