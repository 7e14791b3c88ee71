"""Print the tables behind docs/results.md, and the README's.

    python tools/report_results.py [PART ...] [TASK ...]

The parts `readme` and `agents` read the shipped results. `pace`, `tuned`, `stress`, `danish` and
`comfort` play, which takes minutes.
"""

import sys
from collections.abc import Iterator

from speed.meters import decision_rate, print_rows, ratio

import mgym
from mgym.evaluation.scores import Score
from mgym.report.boards import Board, boards_of
from mgym.report.entries import Entry
from mgym.suites.suite import CORE, load_suite
from mgym.workers import usual_jobs
from mgym_agents.recipes import PRETRAINED
from mgym_agents.shipped import best_algorithm

CAUSAL = ("rule", "paper", "mpc", "stochastic")
IN_THE_README = (*load_suite(CORE).tasks, *load_suite("campus-v0").tasks)
TUNED = {
    "mgym/UrbanIntraday-v0": "paper,a1=2.15e-06,a2=2.31e-07,a3=0.00216,a4=1.1e-06,a5=0.000192",
    "mgym/FeederHourAhead-v0": "rule,return_share=1",
}
SWITCHED = ("passive", "paper", "mpc", "mpc,comfort=priced", "stochastic", "agent", "hindsight")
DANISH_PRICES = {
    "day_ahead_price": "denmark/day_ahead_price",
    "real_time": {"price": "denmark/imbalance_price"},
}


def report_readme(boards: list[Board]) -> None:
    def row(board: Board) -> list[str]:
        scores = {entry.name: _figure(entry.pooled.score) for entry in board.entries}
        agent = _agent_of(board).pooled
        scores["agent"] = _figure(agent.score) + " ‡" * agent.behind_controller
        ceiling = "1" if board.ceiling.score == 1 else _figure(board.ceiling.score)
        return [_name(board), *(scores.get(name, "") for name in names), ceiling]

    names = (*CAUSAL, "ppo", "untrained", "agent", PRETRAINED)
    by_task = {board.first.task: board for board in boards}
    rows = (row(by_task[task]) for task in IN_THE_README if task in by_task)
    print_rows(["Task", *(f"`{name}`" for name in names), "Ceiling"], rows)


def report_agents(boards: list[Board]) -> None:
    def row(board: Board) -> list[str]:
        agent, causal = _agent_of(board), {e.name: e for e in board.entries if e.name in CAUSAL}
        best, own = max(causal.values(), key=lambda each: each.pooled.score or 0), agent.pooled
        yearly = (best.pooled.objective - own.objective) * 365 / (own.episode_days or 1)
        return [
            _name(board),
            f"`{agent.name}`" + " ‡" * own.behind_controller,
            f"`{best.name}`",
            _lead(agent, best),
            f"{float(f'{yearly:.2g}'):+,.0f} {own.currency}",
        ]

    print_rows(
        ["Task", "`agent` is", "The best other", "Lead in score", "A year"], map(row, boards)
    )


def report_pace(boards: list[Board]) -> None:
    def row(board: Board) -> list[str]:
        mpc, agent = (decision_rate(board.first.task, name) for name in ("mpc", "agent"))
        plays = any(entry.name == PRETRAINED for entry in board.entries)
        general = ratio(decision_rate(board.first.task, PRETRAINED), mpc) if plays else ""
        return [_name(board), ratio(agent, mpc), general]

    with_mpc = (each for each in boards if any(entry.name == "mpc" for entry in each.entries))
    print_rows(["Task", "`agent`", "`pretrained`"], map(row, with_mpc))


def report_tuned(boards: list[Board]) -> None:
    tuned = ((board, TUNED[board.first.task]) for board in boards)
    rows = ([_name(board), f"`{text}`", _interval(_play(board, text))] for board, text in tuned)
    print_rows(["Task", "`--policy`", "Score"], rows)


def report_stress(boards: list[Board]) -> None:
    def row(board: Board) -> list[str]:
        paper, ppo = (_play(board, name, split="stress") for name in ("paper", "ppo"))
        seeds = [_play(board, f"agent,seed={seed}", split="stress") for seed in _seeds_of(board)]
        figures = (
            _figure(paper.score),
            _figure(ppo.score),
            ", ".join(_figure(e.score) for e in seeds),
        )
        return [_name(board), str(len(paper.episodes)), *figures]

    print_rows(["Task", "Days", "`paper`", "`ppo`", "`agent`, by seed"], map(row, boards))


def report_danish(boards: list[Board]) -> None:
    def rows(board: Board) -> Iterator[list[str]]:
        site = mgym.load_task(board.first.task).site.replace(market=DANISH_PRICES)
        entries = [
            Entry(name, (_play(board, name, site=site),)) for name in ("mpc", "paper", "ppo")
        ]
        seeds = (_play(board, f"agent,seed={seed}", site=site) for seed in _seeds_of(board))
        for entry in (*entries, Entry("agent", tuple(seeds))):
            share = (entry.pooled.score or 0) / (entries[0].pooled.score or 1)
            yield [f"`{entry.name}`", _interval(entry.pooled), f"{share:.0%}"]

    print_rows(
        ["Policy", "Score", "Share of `mpc`"], (row for each in boards for row in rows(each))
    )


def report_comfort(boards: list[Board]) -> None:
    def column(board: Board) -> Iterator[str]:
        entries = {each.name: each for each in board.entries} | {"agent": _agent_of(board)}
        priced = entries[SWITCHED[3]] = Entry("priced", (_play(board, SWITCHED[3]),))
        for entry in map(entries.__getitem__, SWITCHED):
            yield f"{_figure(entry.pooled.score)}, {entry.pooled.discomfort:.2f}"
        yield from (_lead(entries[name], priced) for name in ("stochastic", "agent"))

    names = [f"`{name}`" for name in SWITCHED]
    names += [f"`{name}` less `{SWITCHED[3]}`" for name in ("stochastic", "agent")]
    rows = map(list, zip(names, *map(column, boards), strict=True))
    print_rows(["Policy", *map(_name, boards)], rows)


def _shows(part: str, board: Board) -> bool:
    task, is_long = board.first.task, bool(board.first.episode_days)
    return {
        "readme": True,
        "agents": True,
        "pace": True,
        "tuned": task in TUNED,
        "danish": task == "mgym/UrbanIntraday-v0",
        "comfort": "Aircon" in task,
    }.get(part, not is_long)


def _agent_of(board: Board) -> Entry:
    name = best_algorithm(mgym.load_task(board.first.task))
    return next(entry for entry in board.entries if entry.name == name)


def _seeds_of(board: Board) -> list[int | None]:
    return [each.training_seed for each in _agent_of(board).results]


def _lead(entry: Entry, rival: Entry | None) -> str:
    if rival is None or not entry.gains or not rival.gains:
        return ""
    return _interval(entry.gains.over(rival.gains).score(), "+")


def _play(
    board: Board, policy: str, split: str = "test", site: mgym.Site | None = None
) -> mgym.Result:
    return mgym.evaluate(board.first.task, policy, split=split, site=site, jobs=usual_jobs())


def _interval(score: Score | mgym.Result, sign: str = "") -> str:
    middle, low, high = (
        _figure(each, sign) for each in (score.score, score.score_low, score.score_high)
    )
    return middle if score.score_low is None else f"{middle} ({low} to {high})"


def _figure(value: float | None, sign: str = "", digits: int = 2) -> str:
    """A signed figure keeps its sign where it rounds to zero, as that decides a comparison."""
    return "n/a" if value is None else format(value, f"{sign or 'z'}.{digits}f")


def _name(board: Board) -> str:
    return f"`{board.first.task.removeprefix('mgym/').removesuffix('-v0')}`"


if __name__ == "__main__":
    parts = {
        "readme": report_readme,
        "agents": report_agents,
        "pace": report_pace,
        "tuned": report_tuned,
        "stress": report_stress,
        "danish": report_danish,
        "comfort": report_comfort,
    }
    tasks = [mgym.load_task(word).id for word in sys.argv[1:] if word not in parts]
    shipped = boards_of([], references=True, every=True)
    shipped = [each for each in shipped if each.first.task in tasks or not tasks]
    for part in [word for word in sys.argv[1:] if word in parts] or parts:
        parts[part]([each for each in shipped if _shows(part, each)])
