"""What a replication reports."""

from typing import NamedTuple

Rows = list[dict[str, str | float]]

_FACTOR = 1.5
_UNSTUDIED = (
    "It holds on the named site with the usual number of days, so the cause lies in this run's "
    "site or days."
)


class Claim(NamedTuple):
    claim: str
    paper: str
    ours: str
    holds: bool
    """On the site as it stands."""
    cause: str = ""
    """Why it does not, as experiment showed."""
    holds_for: str = ""
    """The range of an input that the paper leaves unstated, in which this run found it to hold."""

    @property
    def verdict(self) -> str:
        if self.holds:
            return "holds"
        return "holds for a stated range" if self.holds_for else "contradicted"

    def reported(self) -> dict[str, str | bool | None]:
        return self._asdict() | {
            "verdict": self.verdict,
            "cause": None if self.holds else self.cause or _UNSTUDIED,
            "holds_for": None if self.holds else self.holds_for or None,
        }


class Findings(NamedTuple):
    setting: str
    tables: dict[str, Rows]
    """Rows by the table's title."""
    claims: list[Claim]
    plots: list[str]


def about(ours: float, papers: float) -> bool:
    """The papers' time series are not published, so a size can only agree roughly."""
    return bool(1 / _FACTOR <= ours / papers <= _FACTOR)


VERDICTS = f"An order holds if ours is the same; a size, if ours is within a factor of {_FACTOR}."
