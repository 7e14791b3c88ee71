"""Write the pages of the manual that come from the code: `make docs`."""

from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from textwrap import fill

import gymnasium as gym
from pydantic.fields import FieldInfo

from mgym.core.component import Entry
from mgym.data.splits import SPLITS
from mgym.envs.observations.dict_entries import SITE_ENTRIES
from mgym.envs.observations.meter_dict import METER_ENTRIES, WEATHER_ENTRIES
from mgym.envs.tasks import Task, load_task
from mgym.registration import newest_version, task_files
from mgym.simulator.components import COMPONENTS
from mgym.site import Site, TimeSeries
from mgym.site.parameters import Parameters, sections_in

DOCS = Path(__file__).parents[1] / "docs"
NOTICE = "<!-- Written by tools/build_docs.py. Change the code, then run `make docs`. -->"


def table(headings: list[str], rows: Iterable[Iterable[object]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def listed(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def tasks_page() -> str:
    tasks = [load_task(task_id) for task_id in task_files()]
    overview = (
        [f"`{task.id}`", task.paper or "none", task.summary]
        for task in tasks
        if newest_version(task.id) == task.id
    )
    of_a_day, of_many = (
        [entry for each in COMPONENTS if each.long_episodes_only == long for entry in each.entries]
        for long in (False, True)
    )
    parts = [
        f"{NOTICE}\n# Tasks",
        "[Environments](environments.md) explains stages, actions and observations.",
        table(["Id", "Paper", "The policy's job"], overview),
        "Earlier versions keep working, and have their sections below too. "
        "[Upgrading](upgrading.md#task-versions) says what changed.",
        *map(task_section, tasks),
        "## Entries of the dict observation",
        "Beside `stage` and `interval`. Those about what a site lacks are empty or left out. "
        "[Sizing](sizing.md) has its own.",
        entries_table([*SITE_ENTRIES, *of_a_day]),
        "## Entries in long episodes",
        "With those above of the site's assets, but for the plans, and `interval` counts from the "
        "episode's start. `day`, `past` and `ahead` are the steps of 1, 14 and 7 days.",
        entries_table([*METER_ENTRIES, *WEATHER_ENTRIES, *of_many]),
    ]
    return "\n\n".join(parts) + "\n"


def entries_table(entries: Iterable[Entry]) -> str:
    rows = (
        [
            f"`{name}`",
            " × ".join(axes).replace("order", "interval") if axes != ("one",) else 1,
            meaning,
        ]
        for name, axes, meaning, *_ in entries
    )
    return table(["Entry", "Shape", "Meaning"], rows)


def task_section(task: Task) -> str:
    site, splits = task.site, SPLITS[: 3 if task.site.tariff else None]
    names = gym.make(task.id).get_wrapper_attr("observation_names")
    minutes = {
        stage: 24 * 60 if task.sizes else site.timing.step_minutes(stage) for stage in task.stages
    }
    stages = (f"`{stage}`" + f" ({each} min)" * (not task.sizes) for stage, each in minutes.items())
    facts = {
        "Site": f"[`{site.name}`](../configs/sites/{site.name}.yaml), in {site.currency}",
        "Stages": ", then ".join(stages),
        "Steps": site.episode_days * sum(24 * 60 // each for each in minutes.values()),
        "Episodes" if site.tariff else "Days": ", ".join(
            f"{len(task.days(split))} {split}" for split in splits
        ),
        "Reward scale": task.reward_scale,
        "Action": listed(task.action_names),
    }
    vector = f"<details><summary>The vector observation's {len(names)} entries</summary>"
    return "\n\n".join(
        [
            f"## {task.id}",
            "\n".join(f"- {name}: {fact}" for name, fact in facts.items()),
            f"{vector}\n\n{fill(listed(names), 100)}\n\n</details>",
        ]
    )


def site_keys_page() -> str:
    parts = [f"{NOTICE}\n# Site keys", "[Sites](sites.md) shows how to write a site file."]
    for path, section in chain(sections("", Site), sections("", TimeSeries)):
        rows = (key_row(name, field) for name, field in section.model_fields.items())
        parts += [
            f"## `{path}`" if path else "## Top level" if section is Site else "## A series",
            " ".join((section.__doc__ or "").split()),
        ]
        parts.append(table(["Key", "Default", "Meaning"], rows))
    return "\n\n".join(filter(None, parts)) + "\n"


def sections(
    path: str, section: type[Parameters], seen: set[type] | None = None
) -> Iterator[tuple[str, type[Parameters]]]:
    """Each kind of section once, under the paths of all keys that take it."""
    seen = set() if seen is None else seen
    if section not in seen:
        yield path, section
    seen.add(section)
    keys: dict[type[Parameters], list[str]] = {}
    for name, field in section.model_fields.items():
        for inner in (each for each in sections_in(field.annotation) if each is not TimeSeries):
            keys.setdefault(inner, []).append(name)
    for inner, names in keys.items():
        yield from sections(f"{path}.{'/'.join(names)}".lstrip("."), inner, seen)


def key_row(name: str, field: FieldInfo) -> list[str]:
    meaning = " ".join((field.description or "").split())
    if field.is_required():
        default = "required"
    elif isinstance(field.default, Parameters):
        default = "see below"
    else:
        default = "none" if field.default in (None, ()) else f"`{field.default}`"
    return [f"`{name}`", default.replace("(", "[").replace(")", "]"), meaning]


PAGES = {"tasks.md": tasks_page, "site-keys.md": site_keys_page}

if __name__ == "__main__":
    for file, page in PAGES.items():
        (DOCS / file).write_text(page(), encoding="utf-8")
