"""Print the tables of docs/results.md.

    python tools/report_results.py [PART ...] [TASK ...]

The parts `references`, `stochastic`, `agents`, `homes` and `weeks` read the shipped results.
`stress` and `danish` play, which takes minutes.
"""

import sys
from collections.abc import Iterator

from speed.meters import print_rows

import mgym
from mgym.evaluation.scores import Score
from mgym.report.boards import Board, boards_of
from mgym.report.entries import Entry
from mgym.toolkit import as_policy
from mgym.workers import usual_jobs
from mgym_agents.recipes import ALGORITHMS

REFERENCES = ("rule", "paper", "mpc", "stochastic", "ppo")
DANISH_PRICES = {
    "day_ahead_price": "denmark/day_ahead_price",
    "real_time": {"price": "denmark/imbalance_price"},
}


def report_references(boards: list[Board]) -> None:
    def row(board: Board) -> list[str]:
        scores = {entry.name: _interval(entry.pooled) for entry in board.entries}
        days = str(len(board.first.episodes))
        ceiling = "1" if board.ceiling.score == 1 else _interval(board.ceiling)
        return [_name(board), days, *(scores.get(name, "") for name in REFERENCES), ceiling]

    header = ["Task", "Days", *(f"`{name}`" for name in REFERENCES), "Ceiling"]
    print_rows(header, map(row, boards))


def report_stochastic(boards: list[Board]) -> None:
    def rows(board: Board) -> Iterator[list[str]]:
        gains = {entry.name: entry.gains for entry in board.entries}
        if (own := gains.get("stochastic")) and (mpc := gains["mpc"]):
            yield [_name(board), _interval(own.over(mpc).score(), "+")]

    print_rows(["Task", "`stochastic` less `mpc`"], (row for each in boards for row in rows(each)))


def report_agents(boards: list[Board]) -> None:
    header = ["Task", "Agent", "Score", "Against `paper`", "Share of `mpc`", "Faster than `mpc`"]
    rows = (_agent_row(board, entry) for board in boards for entry in _chosen_agents(board))
    print_rows([*header, "Discomfort", "Violations"], rows)


def report_homes(boards: list[Board]) -> None:
    def row(board: Board, entry: Entry) -> list[str]:
        own, lead = entry.pooled, board.lead_of(entry)
        against = "" if lead.score is None else _interval(lead, "+")
        figures = map(_figure, (own.score_seen, own.score_unseen, own.saved, own.peak_import))
        return [f"`{entry.name}`", _interval(own), against, *figures]

    header = ["Policy", "Score", "Against `mpc`", "Seen", "Unseen", "Saved, USD", "Peak, kW"]
    print_rows(header, (row(board, entry) for board in boards for entry in board.entries))


def report_weeks(boards: list[Board]) -> None:
    def row(board: Board, entry: Entry) -> list[str]:
        own, rule = entry.pooled, next(each for each in board.entries if each.name == "rule")
        assert entry.gains
        assert rule.gains
        lead = "" if entry is rule else _interval(entry.gains.over(rule.gains).score(), "+")
        life = own.battery_life_used and 100 * own.battery_life_used
        physical = own.energy_not_served, own.energy_missing, own.carbon, life
        figures = ("" if each is None else _figure(each) for each in physical)
        return [_name(board), f"`{entry.name}`", _interval(own), lead, *figures]

    header = ["Task", "Policy", "Score", "Against `rule`", "Not served, kWh", "Missing, kWh"]
    rows = (row(board, entry) for board in boards for entry in board.entries)
    print_rows([*header, "Carbon, kg", "Battery life, %"], rows)


def _part_of(board: Board) -> str | None:
    if not board.first.episode_days:
        return None
    return "homes" if board.first.task == "mgym/HomesMonth-v0" else "weeks"


def report_stress(boards: list[Board]) -> None:
    def row(board: Board) -> list[str]:
        agents = [entry.name for entry in _chosen_agents(board)]
        paper, *results = (_play(board, name, split="stress") for name in ("paper", *agents))
        figures = ", ".join(f"`{each.policy}` {_figure(each.score)}" for each in results)
        return [_name(board), str(len(paper.episodes)), _figure(paper.score), figures]

    print_rows(["Task", "Days", "`paper`", "Agents"], map(row, boards))


def report_danish(boards: list[Board]) -> None:
    def rows(board: Board) -> Iterator[list[str]]:
        site = mgym.load_task(board.first.task).site
        if site.market.day_ahead_price == "texas/day_ahead_price":
            site = site.replace(market=DANISH_PRICES)
            for name in ("paper", *(entry.name for entry in _chosen_agents(board))):
                result = _play(board, name, site=site)
                yield [_name(board), f"`{name}`", _interval(result), f"{result.discomfort:.2f}"]

    header = ["Task", "Policy", "Score", "Discomfort"]
    print_rows(header, (row for board in boards for row in rows(board)))


def _chosen_agents(board: Board) -> Iterator[Entry]:
    """Of each algorithm, the training seed that did best on the validation split."""
    task, entries = mgym.load_task(board.first.task), {each.name: each for each in board.entries}
    for name in ALGORITHMS:
        if name in entries:
            (policy := as_policy(name, task)).reset(task, 0)
            seed = policy.training_seed
            results = (each for each in entries[name].results if each.training_seed == seed)
            yield Entry(name, tuple(results))


def _agent_row(board: Board, entry: Entry) -> list[str]:
    own, against_mpc = entry.pooled, ["", ""]
    for mpc in (each.pooled for each in board.entries if each.name == "mpc"):
        share, faster = (own.score or 0) / (mpc.score or 1), mpc.decision_ms / own.decision_ms
        against_mpc = [f"{share:.0%}", f"{float(f'{faster:.2g}'):.0f}×"]
    scores = _interval(own), _interval(board.lead_of(entry), "+")
    comfort = f"{own.discomfort:.2f}", f"{own.violations:.0f}"
    return [_name(board), f"`{entry.name}`", *scores, *against_mpc, *comfort]


def _play(
    board: Board, policy: str, split: str = "test", site: mgym.Site | None = None
) -> mgym.Result:
    return mgym.evaluate(board.first.task, policy, split=split, site=site, jobs=usual_jobs())


def _interval(score: Score | mgym.Result, sign: str = "") -> str:
    middle, low, high = (
        _figure(each, sign) for each in (score.score, score.score_low, score.score_high)
    )
    return middle if score.score_low is None else f"{middle} ({low} to {high})"


def _figure(value: float | None, sign: str = "") -> str:
    """A signed figure keeps its sign where it rounds to zero, as that decides a comparison."""
    return "n/a" if value is None else format(value, f"{sign or 'z'}.2f")


def _name(board: Board) -> str:
    return f"`{board.first.task.removeprefix('mgym/').removesuffix('-v0')}`"


if __name__ == "__main__":
    parts = {
        "references": report_references,
        "stochastic": report_stochastic,
        "agents": report_agents,
        "homes": report_homes,
        "weeks": report_weeks,
        "stress": report_stress,
        "danish": report_danish,
    }
    tasks = [mgym.load_task(word).id for word in sys.argv[1:] if word not in parts]
    shipped = boards_of([], references=True, every=True)
    shipped = [each for each in shipped if each.first.task in tasks or not tasks]
    for part in [word for word in sys.argv[1:] if word in parts] or parts:
        own = [each for each in shipped if _part_of(each) == part]
        parts[part](own or [each for each in shipped if not _part_of(each)])
