"""From physical values to an action, as the components' controls declare it."""

import math
from collections.abc import Callable, Mapping
from inspect import Parameter, Signature, signature
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..core.context import DAY_AHEAD, OPERATION
from ..errors import InputError
from ..simulator.components import controls_in_order
from ..site import Site

_CONTROLS = {planning: controls_in_order(planning) for planning in (False, True)}
KEYWORDS = {name: each.default for _, each in controls_in_order() for name in each.keywords}


def action_from(
    site: Site, planning: bool, view: Mapping[str, Any], targets: Mapping[str, ArrayLike | None]
) -> NDArray[np.float32]:
    """`targets` go by keyword. An entry for which none is given is zero."""
    action, follows = [], DAY_AHEAD < int(view["stage"]) < OPERATION
    for component, control in _CONTROLS[planning]:
        if not (units := component.units(site)):
            continue
        if targets.keys().isdisjoint(control.keywords):
            action += [0.0] * len(units)
            continue
        wanted = [_one_each(each, targets.get(each), len(units)) for each in control.keywords]
        for index, unit in enumerate(units):
            values = [each[index] for each in wanted]
            standing = view[control.standing][index] if control.standing else 0.0
            given = any(value is not None for value in values)
            action.append(control.encode(unit, standing, follows, *values) if given else 0.0)
    return np.array(action, np.float32)


def with_keywords(function: Callable[..., Any]) -> Signature:
    """Its signature, with each of `KEYWORDS` in place of its last parameter."""
    *named, _ = signature(function).parameters.values()
    keywords = [
        Parameter(name, Parameter.KEYWORD_ONLY, default=KEYWORDS[name]) for name in KEYWORDS
    ]
    return signature(function).replace(parameters=named + keywords)


def _one_each(keyword: str, wanted: ArrayLike | None, count: int) -> list[Any]:
    if wanted is None:
        return [None] * count
    given = np.asarray(wanted, float)
    values = given.ravel().tolist()
    if given.ndim > 1 or len(values) not in (1, count) or not all(map(math.isfinite, values)):
        raise InputError(
            f"{keyword} should be a finite number, or a list of {count} with one for each "
            f"asset of its kind, not {wanted!r}."
        )
    return values * (count if len(values) == 1 else 1)
