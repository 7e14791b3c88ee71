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
    more = wanted - standing
    rises = more * (at_plus_one - standing) > 0
    reach = (at_plus_one if rises else at_minus_one) - standing
    moves = more * reach > 0  # no early return, which would compile to a branch
    share = min(more / (reach if moves else 1.0), 1.0)
    return (share if rises else -share) if moves else 0.0


@kernel
def rounding_kw(size_kw: float) -> float:
    """By how much a float32 action may miss a power of this size, and still count as meeting it."""
    return min(max(1e-3, 1e-6 * size_kw), 1e-3 * size_kw)
