"""What a replication reports."""

from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from mgym import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Rows = list[dict[str, str | float]]

_FACTOR = 1.5


class Claim(NamedTuple):
    claim: str
    paper: str
    ours: str
    holds: bool


class Findings(NamedTuple):
    setting: str
    tables: dict[str, Rows]
    """Rows by the table's title."""
    claims: list[Claim]
    plots: list[str]


def save_figure(figure: "Figure", path: Path) -> Path:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        figure.savefig(path, dpi=120)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Give another --out.") from None
    return path


def about(ours: float, papers: float) -> bool:
    """The papers' time series are not published, so a size can only agree roughly."""
    return bool(1 / _FACTOR <= ours / papers <= _FACTOR)


VERDICTS = f"An order holds if ours is the same; a size, if ours is within a factor of {_FACTOR}."
