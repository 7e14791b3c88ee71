"""The commands that play policies: `mgym evaluate` and `mgym record`."""

import re
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from ..errors import InputError, require_extra
from .options import (
    OWN_CODES_TIMEOUT,
    POLICY_HELP,
    AsJson,
    Cluster,
    Days,
    EpisodeDays,
    Jobs,
    Seed,
    Site,
    Split,
    TaskId,
    Timeout,
)
from .output import print_json, print_table

if TYPE_CHECKING:
    from ..envs.tasks import Task
    from ..evaluation.episode_sets import EpisodeSet
    from ..evaluation.evaluator import Evaluator
    from ..evaluation.results import Result


def evaluate(
    policy: Annotated[list[str], Option(help=f"{POLICY_HELP} Repeatable.")],
    task: Annotated[
        str | None,
        Argument(
            help="An id from `mgym tasks`. With --site, it defaults to HomesMonth under a tariff "
            "or on an island, and else to UrbanFullDay."
        ),
    ] = None,
    site: Site = None,
    split: Split = "test",
    days: Days = None,
    episode_days: EpisodeDays = None,
    seed: Seed = 0,
    jobs: Jobs = 1,
    cluster: Cluster = None,
    timeout: Timeout = None,
    name: Annotated[
        str | None, Option(help="What results call the policy, or one agent's training seeds.")
    ] = None,
    description: Annotated[str | None, Option(help="A sentence for the leaderboard.")] = None,
    out: Annotated[
        Path | None, Option(help="A folder for the results. A killed run resumes there.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Score policies on a task, or on a site of your own."""
    from ..envs.tasks import load_task, usual_task
    from ..evaluation.episode_sets import EpisodeSet
    from ..evaluation.evaluator import evaluating
    from ..site import load_site

    if task is None and site is None:
        raise InputError("Name a task from `mgym tasks`, or give --site.")
    chosen = None if site is None else load_site(site, to_size=True)
    task = usual_task(chosen) if task is None and chosen else str(task)
    episode_set = EpisodeSet.of(load_task(task, chosen, episode_days), split, days, seed)
    with redirect_stdout(sys.stderr):  # what a policy prints must not spoil the output
        names = _checked_names(episode_set.task, policy, name)
        with evaluating(jobs, cluster, out, progress=True) as evaluator:
            results = [
                played(evaluator, episode_set, each, timeout, name=label, description=description)
                for each, label in names.items()
            ]
    if as_json:
        summaries = [result.summary() for result in results]
        print_json({"task": episode_set.task.id, "bound": results[0].bound, "results": summaries})
        return
    from ..report.boards import boards_of
    from ..report.tables import columns_beyond, table_of

    table = table_of(*boards_of(results))
    print_table(table.without(columns_beyond(episode_set.task.site)) if site else table)


def record(
    task: TaskId,
    policy: Annotated[str, Option(help=POLICY_HELP)],
    dataset_id: Annotated[
        str | None, Option("--id", help="Minari's name for it. Default: mgym/TASK/POLICY-v0.")
    ] = None,
    out: Annotated[
        Path | None, Option(help="The folder of all datasets, if not Minari's usual one.")
    ] = None,
    site: Site = None,
    split: Split = "train",
    days: Days = None,
    episode_days: EpisodeDays = None,
    seed: Seed = 0,
    jobs: Jobs = 1,
    cluster: Cluster = None,
    timeout: Timeout = None,
    as_json: AsJson = False,
) -> None:
    """Write a policy's episodes as a Minari dataset, for offline learning."""
    require_extra("Recording", "offline", "minari", "h5py")
    from ..envs.tasks import load_task
    from ..evaluation.datasets import new_dataset_folder, write_dataset
    from ..evaluation.episode_sets import EpisodeSet
    from ..evaluation.evaluator import evaluating

    episode_set = EpisodeSet.of(load_task(task, site, episode_days), split, days, seed)
    with redirect_stdout(sys.stderr):
        label = re.sub(
            r"\W+", "_", Path(_checked_names(episode_set.task, [policy], None)[policy]).name
        )[:100]
        dataset_id = dataset_id or f"{episode_set.task.id}/{label}-v0"
        folder = new_dataset_folder(dataset_id, out)
        with evaluating(jobs, cluster, None, progress=True) as evaluator:
            result = played(evaluator, episode_set, policy, timeout, bound=False)
    steps = write_dataset(dataset_id, result, site)
    if as_json:
        counts = {"episodes": len(episode_set.days), "steps": steps, "failures": result.failures}
        print_json({"id": dataset_id, "folder": str(folder), **counts})
        return
    print(f"Wrote {len(episode_set.days)} episodes, {steps} steps, to {folder}.")
    where = f"With MINARI_DATASETS_PATH={out}, load" if out else "Load"
    print(f'{where} them with: minari.load_dataset("{dataset_id}")')


def played(
    evaluator: "Evaluator",
    episode_set: "EpisodeSet",
    policy: str,
    timeout: float | None = None,
    name: str | None = None,
    description: str | None = None,
    bound: bool = True,
) -> "Result":
    from ..evaluation.given_policies import is_own_code
    from ..evaluation.results import failure_note

    if timeout is None and is_own_code(policy):
        timeout = OWN_CODES_TIMEOUT
    result = evaluator.evaluate(episode_set, policy, name, description, timeout, bound)
    if note := failure_note(result):
        print(f"Warning: {note}", file=sys.stderr)
    return result


def _checked_names(task: "Task", policies: list[str], name: str | None) -> dict[str, str]:
    """Every mistake should show before minutes are spent on the first policy."""
    from ..evaluation.given_policies import as_policy, is_own_code, label_of
    from ..evaluation.registry import policy_names

    labels, seeds = {each: label_of(each) for each in policies}, set()
    for each in labels:
        made = as_policy(each, task)
        if not is_own_code(each):  # own code may hang, so it runs only under watch
            made.reset(task, 0)
        seeds.add(made.training_seed)
        if each in policy_names(task) and Path(each).is_dir():
            print(f"{each} is the policy of that name. The folder is ./{each}.", file=sys.stderr)
    if name is None:
        taken = list(labels.values())
        return {each: label if taken.count(label) == 1 else each for each, label in labels.items()}
    if len(labels) > 1 and len(seeds - {None}) < len(labels):
        raise InputError(
            "--name is for one policy, or for agents of different training seeds. Evaluate the "
            "others in a command of their own, with the same --out."
        )
    return dict.fromkeys(labels, name)
