"""The tables across tasks, with which a leaderboard of several opens."""

from collections import defaultdict
from statistics import fmean

from ..evaluation.scores import across_tasks
from ..registration import newest_version
from .boards import BEHIND_CONTROLLER, Board
from .entries import Entry
from .tables import BETTER, WORSE, Cell, Table, number, score_cells, table_of, verdict_of

_Places = list[tuple[Board, Entry]]
_MARKS = f"* Knows the future. † Learned by imitation. {BEHIND_CONTROLLER}"


def tables_of(boards: list[Board]) -> list[Table]:
    return [*overviews_of(boards), *map(table_of, boards)]


def overviews_of(boards: list[Board]) -> list[Table]:
    """A task counts once: its newest, official or largest board."""
    by_task = {
        board.first.task.rpartition("-v")[0]: board for board in sorted(boards, key=_precedence)
    }
    chosen = [board for _, board in sorted(by_task.items()) if _scored(board)]
    played: dict[str, _Places] = defaultdict(list)
    for board in chosen:
        for entry in _scored(board):
            played[entry.label].append((board, entry))
    if len(chosen) < 2:
        return []
    everywhere = {label: places for label, places in played.items() if len(places) == len(chosen)}
    return [_matrix(chosen, played), *([_means(chosen, everywhere)] if everywhere else [])]


def _precedence(board: Board) -> tuple[bool, bool, int]:
    task = board.first.task
    return newest_version(task) == task, board.official, len(board.first.episodes)


def _scored(board: Board) -> list[Entry]:
    return [entry for entry in board.entries if entry.gains and entry.pooled.score is not None]


def _best_causal(board: Board) -> float:
    causal = (entry.pooled for entry in _scored(board) if not entry.pooled.sees_future)
    return max((each.score or 0.0 for each in causal), default=0.0)


def _matrix(boards: list[Board], played: dict[str, _Places]) -> Table:
    def behind_the_best(label: str) -> float:
        return fmean(_best_causal(board) - (own.pooled.score or 0) for board, own in played[label])

    labels = sorted(played, key=behind_the_best)
    notes = [
        "A blank is a task that the policy has not played. Tasks are not on one scale, so compare "
        "within a row. Policies that stay closer to the best of their rows stand further left.",
        _MARKS,
    ]
    if unofficial := sum(not board.official for board in boards):
        notes.append(f"{unofficial} of these tasks are not on their official episodes.")
    return Table("Scores by task", [_matrix_row(board, labels) for board in boards], notes, {})


def _matrix_row(board: Board, labels: list[str]) -> dict[str, Cell]:
    cells = dict.fromkeys(labels, Cell(""))
    for entry in _scored(board):
        score = entry.pooled.score
        is_best = score == _best_causal(board) and not entry.pooled.sees_future
        mark = f"{'best' * is_best} {verdict_of(board.lead_of(entry))}".strip()
        cells[entry.label] = number(score, 2)._replace(mark=mark)
    # A name has no space at its end, so none can take the place of these two.
    task = Cell(board.first.task.removeprefix("mgym/"))
    return {"Task ": task, **cells, "Ceiling ": number(board.ceiling.score, 2)}


def _means(boards: list[Board], played: dict[str, _Places]) -> Table:
    rows = [_mean_row(label, places) for label, places in played.items()]
    rows.sort(key=lambda row: -(row["Score"].value or 0))
    notes = [
        "The interquartile mean of the scores of all runs, for the policies that have played all "
        "these tasks.",
        _MARKS,
    ]
    if any(board.rival_name != "paper" for board in boards):
        notes.append("On a task that is of no paper, mpc stands in for paper.")
    return Table(f"Across {len(boards)} tasks", rows, notes, {})


def _mean_row(label: str, places: _Places) -> dict[str, Cell]:
    verdicts = [verdict_of(board.lead_of(entry)) for board, entry in places]
    return {
        "Policy": Cell(label),
        **score_cells(across_tasks([entry.gains for _, entry in places if entry.gains])),
        "Better than paper": number(verdicts.count(BETTER), 0),
        "Worse than paper": number(verdicts.count(WORSE), 0),
        "Failed days": number(sum(entry.pooled.failures for _, entry in places), 0),
    }
