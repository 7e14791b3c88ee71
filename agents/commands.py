"""`mgym train` and `mgym tune`."""

import json
import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import mgym

if TYPE_CHECKING:
    from .tuning import Subject

TaskId = Annotated[str, Argument(help="An id from `mgym tasks`.")]
Site = Annotated[str | None, Option(help="Another site: a name or a YAML file.")]
Steps = Annotated[int | None, Option(min=1, help="Training steps, if not the recipe's.")]
RecipeFile = Annotated[Path | None, Option(help="A YAML file of changes to the recipe.")]
Cluster = Annotated[
    str | None, Option(metavar="ADDRESS", help="A Dask scheduler, whose workers are used instead.")
]


def train(
    task: TaskId,
    out: Annotated[Path, Option(help="A new folder, or that of an unfinished run to resume.")],
    algo: Annotated[str, Option(help="ppo, tppo, apg, sac, td3, dqn or distilled.")] = "ppo",
    steps: Steps = None,
    seed: Annotated[
        list[int] | None,
        Option(min=0, max=2**31, help="Default: 0. Several train into OUT/seed-K, side by side."),
    ] = None,
    site: Annotated[
        list[str] | None,
        Option(help="Another site: a name or a YAML file. Repeat it to train across several."),
    ] = None,
    recipe: RecipeFile = None,
    baseline: Annotated[
        list[str] | None, Option(help="A further policy for the learning curve. Repeatable.")
    ] = None,
    keep_finished: Annotated[
        bool, Option("--keep-finished", hidden=True)
    ] = False,  # for `mgym benchmark`
    jobs: Annotated[int | None, Option(help="Seeds at a time. Default: one per core.")] = None,
    cluster: Cluster = None,
    episode_days: Annotated[int | None, Option(help="On a task of many days.")] = None,
    start: Annotated[
        str | None,
        Option("--from", help="pretrained: go on from that controller, in place of an --algo."),
    ] = None,
) -> None:
    """Train an agent on a task's training split, and keep its best on the validation split."""
    import gymnasium as gym

    from mgym.toolkit import require_extra, run_on_workers

    from .recipes import PRETRAINED, recipe_for

    tasks = [mgym.load_task(task, each, episode_days) for each in site or ()]
    chosen, *others = tasks or [mgym.load_task(task, episode_days=episode_days)]
    algorithm, seeds = _algorithm(algo, start), sorted(set(seed or [0]))
    if others and algorithm != PRETRAINED:  # a batch refuses sites that one network cannot play
        gym.make_vec(chosen.id, 1 + len(others), site=[each.site for each in (chosen, *others)])
    values = recipe_for(algorithm, chosen, *_changes(recipe, steps), source=_source(recipe))
    require_extra("Training", "agents", "stable_baselines3", "tensorboard", "threadpoolctl")
    from .sweeps import Sweep

    sweep = Sweep(chosen, algorithm, values, tuple(baseline or ()), tuple(others))
    runs = [(each, out / f"seed-{each}" if len(seeds) > 1 else out) for each in seeds]
    try:
        run_on_workers(sweep, sweep.left_of(runs, keep_finished or len(seeds) > 1), jobs, cluster)
    except KeyboardInterrupt:
        print("Interrupted. The same command resumes from the last checkpoint.", file=sys.stderr)
        raise
    for _, folder in runs:
        if start and not json.loads((folder / "agent.json").read_bytes())["kept_at_step"]:
            print(f"No round did better on validation, so {folder} is {start}.", file=sys.stderr)
    command = ["mgym", "evaluate", task, *(["--site", site[0]] if site else [])]
    command += ["--episode-days", str(episode_days)] if episode_days else []
    for _, folder in runs:  # a bare name may be a policy's
        command += ["--policy", str(folder) if len(folder.parts) > 1 else f"./{folder}"]
    if len(seeds) > 1:
        command += ["--name", out.resolve().name]
    print(f"Score it with: {shlex.join(command)}", file=sys.stderr)


def tune(
    task: TaskId,
    out: Annotated[Path, Option(help="A new folder, or that of a search to go on with.")],
    algo: Annotated[str | None, Option(help="An algorithm whose recipe to tune.")] = None,
    policy: Annotated[str | None, Option(help="Or a policy whose options to tune.")] = None,
    trials: Annotated[int, Option(min=1, help="In all. The first changes nothing.")] = 20,
    space: Annotated[Path | None, Option(help="A YAML file of what to vary.")] = None,
    steps: Steps = None,
    days: Annotated[int | None, Option(help="Score a policy on only this many days.")] = None,
    seed: Annotated[int, Option(min=0, max=2**31, help="Of all that is random.")] = 0,
    site: Site = None,
    recipe: RecipeFile = None,
    jobs: Annotated[int, Option(min=1, help="Worker processes that score a policy.")] = 1,
    as_json: Annotated[bool, Option("--json", help="Print only JSON.")] = False,
) -> None:
    """Search an agent's recipe or a policy's options, on the validation split."""
    from contextlib import redirect_stdout

    from mgym.toolkit import require_extra

    chosen = mgym.load_task(task, site)
    if (algo is None) == (policy is None):
        raise mgym.InputError("Give either --algo, such as ppo, or --policy, such as paper.")
    if policy and (steps or recipe):
        raise mgym.InputError("--steps and --recipe go with --algo, not with --policy.")
    if algo and (days is not None or jobs > 1):
        raise mgym.InputError("--days and --jobs go with --policy, not with --algo.")
    require_extra(
        "Tuning",
        "agents",
        "optuna",
        *(["stable_baselines3", "tensorboard", "threadpoolctl"] if algo else []),
    )
    from . import tuning

    subject: Subject = (
        tuning.Options(chosen, policy, days, jobs)
        if policy
        else tuning.Hyperparameters(
            chosen, _algorithm(str(algo)), _changes(recipe, steps), _source(recipe), seed
        )
    )
    with redirect_stdout(sys.stderr):  # what a policy prints must not spoil the output
        report = tuning.tune(subject, space, trials, seed, out)
    print(json.dumps(report, indent=2) if as_json else tuning.as_text(report))


def _algorithm(algo: str, start: str | None = None) -> str:
    from .recipes import ALGORITHMS, PRETRAINED

    if algo.lower() not in ALGORITHMS:
        raise mgym.InputError.unknown("algorithm", algo.lower(), ALGORITHMS)
    if start not in (None, PRETRAINED):
        raise mgym.InputError(f"--from takes only {PRETRAINED}, not {start}.")
    if start and algo.lower() != "ppo":
        raise mgym.InputError(f"--from {start} learns in its own way. Leave out --algo.")
    return start or algo.lower()


def _changes(recipe: Path | None, steps: int | None) -> list[dict[str, Any]]:
    from mgym.toolkit import read_yaml

    return [read_yaml(recipe) if recipe else {}, {} if steps is None else {"steps": steps}]


def _source(recipe: Path | None) -> str:
    return str(recipe or "The recipe")
