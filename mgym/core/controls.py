"""What an entry of an action asks for. Zero follows the standing plan; ±1 reach the limits."""

from ..compiled import formula, kernel


@kernel
def requested(action: float, at_minus_one: float, standing: float, at_plus_one: float) -> float:
    limit = at_plus_one if action > 0 else at_minus_one
    return standing + min(abs(action), 1.0) * (limit - standing)


@formula
def action_requesting(
    wanted: float, at_minus_one: float, standing: float, at_plus_one: float
) -> float:
    """The inverse of `requested`. What lies beyond a limit gets that limit."""
    for sign, limit in ((1.0, at_plus_one), (-1.0, at_minus_one)):
        if (wanted - standing) * (limit - standing) > 0:
            return sign * min((wanted - standing) / (limit - standing), 1.0)
    return 0.0


@kernel
def rounding_kw(size_kw: float) -> float:
    """By how much a float32 action may miss a power of this size, and still count as meeting it."""
    return min(max(1e-3, 1e-6 * size_kw), 1e-3 * size_kw)
