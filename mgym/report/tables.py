"""What every form of the leaderboard shows: the terminal, the page, Markdown and LaTeX."""

from collections.abc import Collection
from typing import NamedTuple

from ..evaluation.fronts import can_curtail
from ..evaluation.results import Result
from ..evaluation.scores import Score
from ..simulator.ledger import VIOLATIONS, lines_of
from ..site import Site
from .boards import Board
from .entries import Entry

BETTER, WORSE = "better", "worse"
_WHERE_A_SITE_HAS_THEM = {
    "energy_not_served": ("Not served kWh", 1, 1, ""),
    "off_grid_served_share": ("Off-grid hours served", 100, 1, "%"),
    "starts": ("Starts", 1, 1, ""),
    "energy_missing": ("Missing at departure kWh", 1, 1, ""),
    "carbon": ("Carbon kg", 1, 1, ""),
    "battery_life_used": ("Battery life used", 100, 3, "%"),
}
"""By a result's field: its heading, a factor, decimals and a unit."""


class Cell(NamedTuple):
    text: str
    value: float | None = None
    """To sort by."""
    mark: str = ""
    """For a page to style it by: `best`, a verdict, or both."""


class Table(NamedTuple):
    title: str
    rows: list[dict[str, Cell]]
    """Cells by heading."""
    notes: list[str]
    descriptions: dict[str, str]

    @property
    def headings(self) -> list[str]:
        return [heading.strip() for heading in self.rows[0]]

    @property
    def texts(self) -> list[list[str]]:
        return [[cell.text for cell in row.values()] for row in self.rows]

    def without(self, headings: Collection[str]) -> "Table":
        rows = [{k: cell for k, cell in row.items() if k not in headings} for row in self.rows]
        return self._replace(rows=rows)


def columns_beyond(site: Site) -> list[str]:
    """The headings of figures that are zero on this site whatever the policy."""
    lines = lines_of(site)
    possible = {
        "Curtailed kWh": can_curtail(site),
        "Discomfort K·h": "discomfort" in lines,
        "Violations kWh": set(lines) & set(VIOLATIONS) - {"discomfort", "curtailment"},
    }
    return [heading for heading, is_so in possible.items() if not is_so]


def table_of(board: Board) -> Table:
    rows, notes = [_row(board, entry) for entry in board.entries], board.notes
    if board.rival:
        notes.append(
            f"Against {board.rival_name} is the difference in score: better or worse where its "
            "paired 95% interval leaves out zero."
        )
    return Table(board.title, rows, [*notes, board.data_note], board.descriptions)


def _row(board: Board, entry: Entry) -> dict[str, Cell]:
    result, lines = entry.pooled, entry.pooled.episodes[0].ledger
    return {
        "Policy": Cell(entry.label),
        **score_cells(result),
        **(_by_kind_of_meter(result) if any(each.unseen for each in result.references) else {}),
        **({f"Against {board.rival_name}": _lead(board.lead_of(entry))} if board.rival else {}),
        "Objective": number(result.objective, 2),
        "Cost": number(result.cost, 2),
        **(_saved(result) if result.episode_days else {}),
        "Saving": number(None if result.saving is None else 100 * result.saving, 1, "%"),
        "Curtailed kWh": number(result.curtailment, 0),
        **({"Peak kW": number(result.peak_import, 2)} if "demand" in lines else {}),
        **(
            {"Discomfort K·h": number(result.discomfort, 3)}
            if "discomfort" in lines or not result.episode_days
            else {}
        ),
        **{
            heading: number(factor * figure, decimals, unit)
            for name, (heading, factor, decimals, unit) in _WHERE_A_SITE_HAS_THEM.items()
            if (figure := getattr(result, name)) is not None
        },
        "Violations kWh": number(result.violations, 1),
        "Fallbacks": number(result.fallbacks, 0),
        f"Failed {result.unit}s": number(result.failures, 0),
        "Decision ms": number(result.decision_ms, 3),
    }


def _saved(result: Result) -> dict[str, Cell]:
    if result.yearly_saving is None:
        return {"Saved": number(result.saved, 2)}
    ends = number(result.yearly_saving_low, 0), number(result.yearly_saving_high, 0)
    return {"Saved a year": number(result.yearly_saving, 0), "Its 95% interval": _interval(*ends)}


def _interval(low: Cell, high: Cell) -> Cell:
    return low if low.value is None else Cell(f"{low.text} to {high.text}", low.value)


def _by_kind_of_meter(result: Result) -> dict[str, Cell]:
    return {"Seen": number(result.score_seen, 3), "Unseen": number(result.score_unseen, 3)}


def score_cells(score: Score | Result) -> dict[str, Cell]:
    interval = _interval(number(score.score_low, 3), number(score.score_high, 3))
    return {"Score": number(score.score, 3), "95% interval": interval}


def _lead(lead: Score) -> Cell:
    if lead.score is None:
        return Cell("")
    verdict = verdict_of(lead)
    return Cell(f"{round(lead.score, 3) + 0.0:+.3f} {verdict}".strip(), lead.score, verdict)


def verdict_of(lead: Score) -> str:
    if lead.score_low is None or lead.score_high is None:
        return ""
    return BETTER if lead.score_low > 0 else WORSE if lead.score_high < 0 else "unclear"


def number(value: float | None, decimals: int, unit: str = "") -> Cell:
    if value is None:
        return Cell("n/a")
    return Cell(f"{round(value, decimals) + 0.0:.{decimals}f}{unit}", value)
