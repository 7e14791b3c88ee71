"""Names for what policies read. Apart from the model, so that a rule loads no solver."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
View = dict[str, Any]
"""An observation in its `dict` form."""


def column(assets: tuple[Any, ...], parameter: str) -> Floats:
    """One parameter of each asset."""
    return np.array([getattr(asset, parameter) for asset in assets], float)
