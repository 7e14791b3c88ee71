"""What a replication reports."""

from typing import NamedTuple

_FACTOR = 1.5


class Claim(NamedTuple):
    claim: str
    paper: str
    ours: str
    holds: bool


class Findings(NamedTuple):
    setting: str
    tables: dict[str, list[dict[str, str | float]]]
    """Rows by the table's title."""
    claims: list[Claim]


def about(ours: float, papers: float) -> bool:
    """The papers' time series are not published, so a size can only agree roughly."""
    return 1 / _FACTOR <= ours / papers <= _FACTOR


VERDICTS = f"An order holds if ours is the same; a size, if ours is within a factor of {_FACTOR}."
