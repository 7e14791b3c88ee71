"""The list of tasks, and a page for each."""

from collections.abc import Iterable, Iterator
from textwrap import fill
from typing import Any

import gymnasium as gym

from mgym.core.component import Component, Entry
from mgym.data import cambridge
from mgym.data.splits import splits_of
from mgym.envs.observations.dict_entries import (
    DAY_ENTRIES,
    FORECAST_ENTRIES,
    HOLIDAY_ENTRIES,
    LONG_ENTRIES,
    WEATHER_ENTRIES,
)
from mgym.envs.tasks import Task, load_task
from mgym.evaluation.fronts import Front
from mgym.registration import newest_version, task_files
from mgym.report.boards import BEHIND_CONTROLLER, Board, boards_of
from mgym.report.fronts import front_table
from mgym.report.tables import Cell, table_of
from mgym.simulator.components import COMPONENTS
from mgym.suites.suite import in_groups
from mgym_agents.shipped import best_algorithm

from .diagram import diagram_of
from .markdown import listed, page, table
from .stand_ins import playable

_COLUMNS = (
    *("Policy", "Score", "95% interval", "Unseen", "Against paper", "Against mpc", "Objective"),
    *("Saved", "Curtailed kWh", "Discomfort K·h", "Not served kWh", "Missing at departure kWh"),
)


def newest_tasks() -> list[Task]:
    return [load_task(each) for each in task_files() if newest_version(each) == each]


def name_of(task_id: str) -> str:
    return task_id.removeprefix("mgym/").rpartition("-v")[0]


def task_files_of_the_manual() -> Iterator[tuple[str, str]]:
    yield "tasks.md", _overview()
    for board in boards_of([], references=True, every=True):
        task = load_task(board.first.task)
        yield f"tasks/{name_of(task.id)}.md", _task_page(task, board)
        yield f"tasks/{name_of(task.id)}.svg", diagram_of(task.site)


def _overview() -> str:
    groups = [
        part
        for title, tasks in in_groups(newest_tasks()).items()
        for part in (f"## {title}", table(["Task", "The policy's job"], map(_listed, tasks)))
    ]
    of_a_day, of_many = (
        [entry for each in COMPONENTS if _needs_long(each) == long for entry in each.entries]
        for long in (False, True)
    )
    return page(
        "Tasks",
        "A task is a site, and the decisions that a policy makes there. Start with "
        "[UrbanIntraday](tasks/UrbanIntraday.md), which has three actions and every reference "
        "policy. To compare a learner with others, run the [core suite](suites.md). To rank "
        "controllers on measured buildings, take [CampusMonth](tasks/CampusMonth.md).",
        *groups,
        "## Entries of the dict observation",
        "Beside `stage` and `interval`. Those about what a site lacks are empty or left out. "
        "[Sizing](sizing.md) has its own.",
        _entries_table([*DAY_ENTRIES, *of_a_day]),
        "## Entries in long episodes",
        "With those above of the site's assets, but for the plans, and `interval` counts from the "
        "episode's start. `day`, `past` and `ahead` are the steps of 1, 14 and 7 days.",
        _entries_table(
            [*LONG_ENTRIES, *WEATHER_ENTRIES, *HOLIDAY_ENTRIES, *FORECAST_ENTRIES, *of_many]
        ),
    )


def _listed(task: Task) -> list[str]:
    return [f"[{task.id.removeprefix('mgym/')}](tasks/{name_of(task.id)}.md)", task.summary]


def _needs_long(component: Component) -> bool:
    return bool(component.kernels.observe_long and not component.kernels.observe)


def _entries_table(entries: Iterable[Entry]) -> str:
    rows = (
        [
            f"`{name}`",
            " × ".join(axes).replace("order", "interval") if axes != ("one",) else 1,
            meaning,
        ]
        for name, axes, _, meaning, *_ in entries
    )
    return table(["Entry", "Shape", "Meaning"], rows)


def _task_page(task: Task, board: Board) -> str:
    name, site = name_of(task.id), task.site
    earlier = [each for each in task_files() if name_of(each) == name and each != task.id]
    shown = "The day that a policy sees" if task.sizes else "An episode under `mpc`"
    shown += " on a made-up building" * cambridge.is_read_by(site)
    return page(
        name,
        task.summary
        + (f" After [{task.paper}](../papers/{task.method}.md)." if task.paper else ""),
        f'```python\nimport gymnasium as gym\nimport mgym\n\nenv = gym.make("{task.id}")\n```',
        f"{listed(earlier)} keeps working: see [what changed](../upgrading.md#task-versions)."
        * bool(earlier),
        "## The site",
        f"![The assets of the site {site.name}, on one bus]({name}.svg)",
        f"[`{site.name}.yaml`](../../configs/sites/{site.name}.yaml) describes it. "
        f"Money is in {site.currency}. {board.data_note}",
        "## An episode",
        f"{shown}{', cut to four days' * site.has_long_episodes}:",
        f"![Powers, stores and prices over an episode of {name}]({name}.png)",
        "\n".join(f"- {subject}: {fact}" for subject, fact in _facts(task).items()),
        "## Spaces",
        *_spaces(task),
        "## Leaderboard",
        *_leaderboard(task, board),
        *(part for front in Front.shipped(task.id) for part in _front(front)),
    )


def _facts(task: Task) -> dict[str, object]:
    site, most = task.site, task.site.calendar.episodes_per_split
    minutes = {
        stage: 24 * 60 if task.sizes else site.timing.step_minutes(stage) for stage in task.stages
    }
    stages = (f"`{stage}`" + f" ({each} min)" * (not task.sizes) for stage, each in minutes.items())
    counts = (
        f"up to {most} in each split but `train`, as [Data](../data.md#the-campus-tasks) explains"
        if cambridge.is_read_by(site)
        else ", ".join(f"{len(task.days(split))} {split}" for split in splits_of(site))
    )
    return {
        "Stages": ", then ".join(stages),
        "Steps": site.episode_days * sum(24 * 60 // each for each in minutes.values()),
        "Episodes" if site.has_long_episodes else "Days": counts,
        "Reward": f"{task.reward_scale} times minus the [objective](../scoring.md#the-objective)",
    }


def _spaces(task: Task) -> list[str]:
    env: Any = gym.make(task.id, site=playable(task).site).unwrapped
    actions, seen = task.action_names, env.observation_names
    of_actions = "../sizing.md#the-tasks" if task.sizes else "../environments.md#actions"
    return [
        f"The [action]({of_actions}) is a `Box` from -1 to 1, of {len(actions)} "
        + ("entry:" if len(actions) == 1 else "entries:"),
        fill(listed(actions), 100),
        "The [vector observation](../observations.md) is a `Box` from -5 to 5, of "
        f"{len(seen)} entries:",
        fill(listed(seen), 100),
    ]


def _leaderboard(task: Task, board: Board) -> list[str]:
    full, ceiling = table_of(board), board.ceiling.score
    headings = [each for each in _COLUMNS if any(_tells(row.get(each)) for row in full.rows)]
    rows = ([row[each].text.replace("*", "\\*") for each in headings] for row in full.rows)
    return [
        f"On the {len(board.first.episodes)} {board.first.unit}s of `test`. Figures are the "
        f"means for one, and the [ceiling](../scoring.md#the-ceiling) is {ceiling or 1:.2f}. A "
        "learned [policy](../agents.md)'s row is the mean of its training seeds, and "
        f"`agent` plays the best seed of `{best_algorithm(task)}`.",
        table(headings, rows),
        "\\* Knows the future. "
        + "† Learned by imitation. " * any(each.pooled.teacher for each in board.entries)
        + f"{BEHIND_CONTROLLER} " * any(each.pooled.behind_controller for each in board.entries)
        + "[Compare and cite](../tutorials/compare.md) puts your own policy in this table.",
    ]


def _tells(cell: Cell | None) -> bool:
    return cell is not None and bool(cell.text.strip("0."))


def _front(front: Front) -> list[str]:
    shown = front_table(front)
    return [
        f"## At equal {front.against}",
        f"A score depends on the price of discomfort. This [front](../scoring.md#fronts) sweeps "
        f"that price, on {front.episodes} episodes of `{front.split}`. An agent is one point, of "
        "its best seed.",
        f"![Cost against discomfort, for each policy]({name_of(front.task)}-{front.against}.png)",
        table(shown.headings, shown.texts),
        " ".join(shown.notes),
    ]
