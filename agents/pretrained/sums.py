"""NumPy's own would allocate, which a `kernel` may not."""

from mgym.toolkit import kernel

from ..arrays import Array


@kernel
def total(values: Array) -> float:
    found = 0.0
    for value in values:
        found += value
    return found


@kernel
def mean(values: Array) -> float:
    return total(values) / len(values)


@kernel
def extremes(values: Array) -> tuple[float, float]:
    least = most = values[0]
    for value in values:
        least, most = min(least, value), max(most, value)
    return least, most
