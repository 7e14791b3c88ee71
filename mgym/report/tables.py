"""What every form of the leaderboard shows: the terminal, the page, Markdown and LaTeX."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from ..evaluation.results import Result
from ..evaluation.scores import Score, across_tasks
from ..registration import newest_version
from .boards import Board
from .entries import Entry

_BETTER, _WORSE = "better", "worse"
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


class Table(NamedTuple):
    title: str
    rows: list[dict[str, Cell]]
    """Cells by heading."""
    notes: list[str]
    descriptions: dict[str, str]

    @property
    def headings(self) -> list[str]:
        return list(self.rows[0])

    @property
    def texts(self) -> list[list[str]]:
        return [[cell.text for cell in row.values()] for row in self.rows]


def table_of(board: Board) -> Table:
    rows, notes = [_row(board, entry) for entry in board.entries], board.notes
    if board.rival:
        notes.append(
            f"Against {board.rival_name} is the difference in score: better or worse where its "
            "paired 95% interval leaves out zero."
        )
    return Table(board.title, rows, [*notes, board.data_note], board.descriptions)


def overview_of(boards: list[Board]) -> Table | None:
    """Each policy across tasks. A task counts once: its newest, official or largest board."""
    ranked = sorted(boards, key=_precedence)
    chosen = {board.first.task.rpartition("-v")[0]: board for board in ranked}.values()
    played: dict[str, list[tuple[Board, Entry]]] = defaultdict(list)
    for board in chosen:
        for entry in board.entries:
            if entry.gains and entry.gains.score().score is not None:
                played[entry.label].append((board, entry))
    if len(chosen) < 2 or not played:
        return None
    rows = [_overview_row(label, places) for label, places in played.items()]
    rows.sort(key=lambda row: (-(row["Tasks"].value or 0), -(row["Score"].value or 0)))
    notes = [
        "The score is the interquartile mean over the tasks that a policy has played. Tasks are "
        "not on one scale, so compare it only with a mean over the same tasks. Policies that have "
        "played more tasks come first.",
        "* Knows the future. † Learned by imitation.",
    ]
    if any(board.rival_name != "paper" for board in chosen):
        notes.append("On a task that is of no paper, mpc stands in for paper.")
    if unofficial := sum(not board.official for board in chosen):
        notes.append(f"{unofficial} of these tasks are not on their official episodes.")
    return Table(f"Across {len(chosen)} tasks", rows, notes, {})


def tables_of(boards: list[Board]) -> list[Table]:
    overview = overview_of(boards)
    return [*([overview] if overview else []), *map(table_of, boards)]


def _precedence(board: Board) -> tuple[bool, bool, int]:
    task = board.first.task
    return newest_version(task) == task, board.official, len(board.first.episodes)


def _row(board: Board, entry: Entry) -> dict[str, Cell]:
    result, lines = entry.pooled, entry.pooled.episodes[0].ledger
    return {
        "Policy": Cell(entry.label),
        **_score_cells(result),
        **(_by_kind_of_meter(result) if any(each.unseen for each in result.references) else {}),
        **({f"Against {board.rival_name}": _lead(board.lead_of(entry))} if board.rival else {}),
        "Objective": _number(result.objective, 2),
        "Cost": _number(result.cost, 2),
        **({"Saved": _number(result.saved, 2)} if result.episode_days else {}),
        "Saving": _number(None if result.saving is None else 100 * result.saving, 1, "%"),
        "Curtailed kWh": _number(result.curtailment, 0),
        **({"Peak kW": _number(result.peak_import, 2)} if "demand" in lines else {}),
        **(
            {"Discomfort K·h": _number(result.discomfort, 3)}
            if "discomfort" in lines or not result.episode_days
            else {}
        ),
        **{
            heading: _number(factor * figure, decimals, unit)
            for name, (heading, factor, decimals, unit) in _WHERE_A_SITE_HAS_THEM.items()
            if (figure := getattr(result, name)) is not None
        },
        "Violations kWh": _number(result.violations, 1),
        "Fallbacks": _number(result.fallbacks, 0),
        f"Failed {result.unit}s": _number(result.failures, 0),
        "Decision ms": _number(result.decision_ms, 3),
    }


def _by_kind_of_meter(result: Result) -> dict[str, Cell]:
    return {"Seen": _number(result.score_seen, 3), "Unseen": _number(result.score_unseen, 3)}


def _overview_row(label: str, places: list[tuple[Board, Entry]]) -> dict[str, Cell]:
    verdicts = [_verdict(board.lead_of(entry)) for board, entry in places]
    rivals = _across(board.rival for board, _ in places)
    return {
        "Policy": Cell(label),
        "Tasks": _number(len(places), 0),
        **_score_cells(_across(entry for _, entry in places)),
        "Paper on those": _number(rivals.score, 3),
        "Better than paper": _number(verdicts.count(_BETTER), 0),
        "Worse than paper": _number(verdicts.count(_WORSE), 0),
        "Failed days": _number(sum(entry.pooled.failures for _, entry in places), 0),
    }


def _across(entries: Iterable[Entry | None]) -> Score:
    gains = [entry.gains if entry else None for entry in entries]
    return across_tasks([each for each in gains if each]) if all(gains) else Score()


def _score_cells(score: Score | Result) -> dict[str, Cell]:
    low, high = _number(score.score_low, 3), _number(score.score_high, 3)
    interval = low if low.value is None else Cell(f"{low.text} to {high.text}", low.value)
    return {"Score": _number(score.score, 3), "95% interval": interval}


def _lead(lead: Score) -> Cell:
    if lead.score is None:
        return Cell("")
    return Cell(f"{round(lead.score, 3) + 0.0:+.3f} {_verdict(lead)}".strip(), lead.score)


def _verdict(lead: Score) -> str:
    if lead.score_low is None or lead.score_high is None:
        return ""
    return _BETTER if lead.score_low > 0 else _WORSE if lead.score_high < 0 else "unclear"


def _number(value: float | None, decimals: int, unit: str = "") -> Cell:
    if value is None:
        return Cell("n/a")
    return Cell(f"{round(value, decimals) + 0.0:.{decimals}f}{unit}", value)
