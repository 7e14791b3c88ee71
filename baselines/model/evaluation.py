"""An expression's value, without the checks that make up most of cvxpy's `value`."""

from collections.abc import Callable
from functools import reduce
from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy.atoms.affine.add_expr import AddExpression
from cvxpy.atoms.affine.unary_operators import NegExpression

_PLAIN: dict[type, Callable[..., Any]] = {
    AddExpression: lambda first, *others: sum(others, first),
    NegExpression: np.negative,
    cp.multiply: np.multiply,
    cp.abs: np.abs,
    cp.maximum: lambda *parts: reduce(np.maximum, parts),
}


def evaluator(expression: cp.Expression) -> Callable[[], Any]:
    """It gives the value for the variables and parameters as they are at each call."""
    if not expression.variables() and not expression.parameters():
        constant = expression.value
        return lambda: constant
    if not expression.args:
        return lambda: expression.value
    parts = [evaluator(each) for each in expression.args]
    if combine := _PLAIN.get(type(expression)):
        return lambda: combine(*[part() for part in parts])
    return lambda: expression.numeric([part() for part in parts])
